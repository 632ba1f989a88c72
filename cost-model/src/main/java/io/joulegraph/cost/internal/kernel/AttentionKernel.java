package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.gpu.Parameter;

/** Fused attention: blocks of queries that each walk the keys they may see. */
public final class AttentionKernel {
  private static final int QUERY_BLOCK = 128;
  private static final int KEY_BLOCK = 64;
  private static final int HEAD_STEP = 32;
  private static final int WIDEST_FAST_HEAD = 256;
  private static final int DECODE_QUERIES = 8;
  private static final int DECODE_ROWS = 16;
  private static final int SHORTEST_SPLIT = 256;

  private AttentionKernel() {}

  /** A few queries against a longer cache: the heads that share keys are packed into one block. */
  static boolean decodes(Attention attention) {
    return attention.queryLength() <= DECODE_QUERIES
        && (attention.queryLength() <= 1 || attention.keyLength() > attention.queryLength());
  }

  static KernelClass classOf(Attention attention) {
    if (!Arithmetic.isHalf(attention.precision()) && attention.precision() != Precision.FP8) {
      return KernelClass.OTHER_PRECISION;
    }
    return decodes(attention) ? KernelClass.DECODE_ATTENTION : KernelClass.ATTENTION;
  }

  static Demand demand(Machine machine, Attention attention) {
    return decodes(attention) ? decode(machine, attention) : prefill(machine, attention);
  }

  static double prefillBlocks(Attention attention) {
    return (double) attention.batch()
        * attention.heads()
        * Math.ceil((double) attention.queryLength() / QUERY_BLOCK);
  }

  /** The keys that the average query sees. */
  static double visibleKeys(Attention attention) {
    double keys = attention.keyLength();
    return attention.causal() ? keys - (Math.min(attention.queryLength(), keys) - 1) / 2 : keys;
  }

  public static double cacheBytes(Attention attention) {
    return (double) attention.batch()
        * attention.keyValueHeads()
        * attention.keyLength()
        * bothHeads(attention)
        * Arithmetic.width(attention.cachePrecision());
  }

  private static Demand prefill(Machine machine, Attention attention) {
    double blocks = Math.max(1, prefillBlocks(attention));
    double longestWalk = Machine.roundUp(attention.keyLength(), KEY_BLOCK);
    // Blocks on the diagonal are computed whole and then masked.
    double meanWalk =
        attention.causal()
            ? Math.min(longestWalk, visibleKeys(attention) + QUERY_BLOCK / 2.0)
            : longestWalk;
    double rows =
        Math.min(QUERY_BLOCK, Machine.roundUp(attention.queryLength(), QUERY_BLOCK / 2.0));
    double paddedHeads =
        Machine.roundUp(attention.headSize(), HEAD_STEP)
            + Machine.roundUp(attention.valueHeadSize(), HEAD_STEP);
    double flopsPerCycle =
        machine.datasheet().flopsPerCycle(unit(attention))
            * machine.parameter(Parameter.ATTENTION_EFFICIENCY);
    double keyCycles =
        rows
            * (2 * paddedHeads / flopsPerCycle
                + machine.parameter(Parameter.ATTENTION_SCORE_CYCLES))
            * (wide(attention) ? machine.parameter(Parameter.WIDE_HEAD_SLOWDOWN) : 1);
    double ends = machine.parameter(Parameter.ATTENTION_BLOCK_CYCLES);
    // Causal blocks differ in length, so they pack with no whole waves.
    double waves = attention.causal() ? blocks / machine.multiprocessors() : machine.waves(blocks);
    double cycles = Math.max(waves * (meanWalk * keyCycles + ends), longestWalk * keyCycles + ends);
    double loaded =
        blocks * meanWalk * bothHeads(attention) * Arithmetic.width(attention.cachePrecision());
    return demand(machine, attention, blocks, cycles, loaded, Parameter.DRAM_EFFICIENCY);
  }

  private static Demand decode(Machine machine, Attention attention) {
    double caches = Math.max(1, (double) attention.batch() * attention.keyValueHeads());
    double rows = Math.max(1, queries(attention) / caches);
    double keys = Machine.roundUp(Math.max(1, attention.keyLength()), KEY_BLOCK);
    double parts =
        Math.max(
            1, Math.floor(Math.min(machine.multiprocessors() / caches, keys / SHORTEST_SPLIT)));
    boolean converts = Arithmetic.width(attention.cachePrecision()) < 2;
    double read =
        bothHeads(attention)
            / machine.parameter(Parameter.DECODE_VALUES_PER_CYCLE)
            * (converts ? machine.parameter(Parameter.DECODE_CONVERSION_SLOWDOWN) : 1)
            * (wide(attention) ? machine.parameter(Parameter.DECODE_WIDE_HEAD_SLOWDOWN) : 1);
    double multiply =
        2
            * Machine.roundUp(rows, DECODE_ROWS)
            * bothHeads(attention)
            / machine.datasheet().flopsPerCycle(unit(attention));
    double cycles =
        machine.waves(caches * parts)
            * (keys / parts * Math.max(read, multiply)
                + machine.parameter(Parameter.DECODE_BLOCK_CYCLES));
    return demand(
        machine,
        attention,
        caches * parts,
        cycles,
        cacheBytes(attention),
        Parameter.DECODE_DRAM_EFFICIENCY);
  }

  private static Demand demand(
      Machine machine,
      Attention attention,
      double blocks,
      double cycles,
      double loadedBytes,
      Parameter dramEfficiency) {
    double flops = 2 * queries(attention) * visibleKeys(attention) * bothHeads(attention);
    double queryBytes =
        queries(attention) * bothHeads(attention) * Arithmetic.width(unit(attention));
    double cacheBytes = cacheBytes(attention);
    double miss = machine.missShare(queryBytes + cacheBytes);
    // A cache was written a whole pass ago.
    double cacheMiss = machine.crowded() && decodes(attention) ? 1 : miss;
    double picojoulesPerFlop =
        Arithmetic.picojoulesPerFlop(machine, unit(attention))
            * machine.parameter(Parameter.ATTENTION_ENERGY_RATIO);
    return machine.demand(
        classOf(attention),
        new Machine.Work(
            unit(attention),
            flops,
            blocks,
            machine.parameter(Parameter.ATTENTION_START_CYCLES),
            cycles,
            loadedBytes + queryBytes,
            queryBytes * miss + cacheBytes * cacheMiss,
            flops * picojoulesPerFlop),
        dramEfficiency);
  }

  /** Softmax sets the pace of narrower types, so they run no faster than 16 bits. */
  private static Precision unit(Attention attention) {
    return Arithmetic.width(attention.precision()) < 2 ? Precision.FP16 : attention.precision();
  }

  private static double queries(Attention attention) {
    return (double) attention.batch() * attention.heads() * attention.queryLength();
  }

  private static double bothHeads(Attention attention) {
    return (double) attention.headSize() + attention.valueHeadSize();
  }

  private static boolean wide(Attention attention) {
    return attention.headSize() > WIDEST_FAST_HEAD;
  }
}
