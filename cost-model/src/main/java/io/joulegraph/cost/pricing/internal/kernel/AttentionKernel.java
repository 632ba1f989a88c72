package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/**
 * Fused attention, as FlashAttention runs it: each block of queries loops over its visible keys.
 */
public final class AttentionKernel {
  private static final int QUERY_BLOCK = 128;
  private static final int KEY_BLOCK = 64;
  private static final int HEAD_STEP = 32;
  private static final int WIDEST_FAST_HEAD = 256;
  private static final int DECODE_QUERIES = 8;
  private static final int DECODE_ROWS = 16;
  private static final int SHORTEST_SPLIT = 256;

  private AttentionKernel() {}

  /**
   * A few queries against a longer cache: the heads that share a KV head are packed into one block.
   */
  static boolean isDecode(Attention attention) {
    return attention.queryLength() <= DECODE_QUERIES
        && (attention.queryLength() <= 1 || attention.keyLength() > attention.queryLength());
  }

  static KernelClass classOf(Attention attention) {
    if (!MathUnits.isHalf(attention.precision()) && attention.precision() != Precision.FP8) {
      return KernelClass.OTHER_PRECISION;
    }
    return isDecode(attention) ? KernelClass.DECODE_ATTENTION : KernelClass.ATTENTION;
  }

  static KernelDemand demand(MachineModel machine, Attention attention) {
    return isDecode(attention) ? decode(machine, attention) : prefill(machine, attention);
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
        * keyAndValueSize(attention)
        * MathUnits.width(attention.cachePrecision());
  }

  private static KernelDemand prefill(MachineModel machine, Attention attention) {
    double blocks = Math.max(1, prefillBlocks(attention));
    double maxKeys = MachineModel.roundUp(attention.keyLength(), KEY_BLOCK);
    // Blocks on the diagonal are computed whole and then masked.
    double meanKeys =
        attention.causal()
            ? Math.min(maxKeys, visibleKeys(attention) + QUERY_BLOCK / 2.0)
            : maxKeys;
    double rows =
        Math.min(QUERY_BLOCK, MachineModel.roundUp(attention.queryLength(), QUERY_BLOCK / 2.0));
    double paddedHeads =
        MachineModel.roundUp(attention.headSize(), HEAD_STEP)
            + MachineModel.roundUp(attention.valueHeadSize(), HEAD_STEP);
    double flopsPerCycle =
        machine.datasheet().flopsPerCycle(computePrecision(attention))
            * machine.parameter(GpuParameter.ATTENTION_EFFICIENCY);
    double keyCycles =
        rows
            * (2 * paddedHeads / flopsPerCycle
                + machine.parameter(GpuParameter.ATTENTION_SCORE_CYCLES))
            * (wide(attention) ? machine.parameter(GpuParameter.WIDE_HEAD_SLOWDOWN) : 1);
    double blockOverhead = machine.parameter(GpuParameter.ATTENTION_BLOCK_CYCLES);
    // Causal blocks differ in length, so they do not run in whole waves.
    double waves = attention.causal() ? blocks / machine.multiprocessors() : machine.waves(blocks);
    double cycles =
        Math.max(
            waves * (meanKeys * keyCycles + blockOverhead), maxKeys * keyCycles + blockOverhead);
    double loaded =
        blocks
            * meanKeys
            * keyAndValueSize(attention)
            * MathUnits.width(attention.cachePrecision());
    return demand(machine, attention, blocks, cycles, loaded, GpuParameter.DRAM_EFFICIENCY);
  }

  private static KernelDemand decode(MachineModel machine, Attention attention) {
    double caches = Math.max(1, (double) attention.batch() * attention.keyValueHeads());
    double rows = Math.max(1, queries(attention) / caches);
    double keys = MachineModel.roundUp(Math.max(1, attention.keyLength()), KEY_BLOCK);
    double parts =
        Math.max(
            1, Math.floor(Math.min(machine.multiprocessors() / caches, keys / SHORTEST_SPLIT)));
    boolean converts = MathUnits.width(attention.cachePrecision()) < 2;
    double read =
        keyAndValueSize(attention)
            / machine.parameter(GpuParameter.DECODE_VALUES_PER_CYCLE)
            * (converts ? machine.parameter(GpuParameter.DECODE_CONVERSION_SLOWDOWN) : 1)
            * (wide(attention) ? machine.parameter(GpuParameter.DECODE_WIDE_HEAD_SLOWDOWN) : 1);
    double multiply =
        2
            * MachineModel.roundUp(rows, DECODE_ROWS)
            * keyAndValueSize(attention)
            / machine.datasheet().flopsPerCycle(computePrecision(attention));
    double cycles =
        machine.waves(caches * parts)
            * (keys / parts * Math.max(read, multiply)
                + machine.parameter(GpuParameter.DECODE_BLOCK_CYCLES));
    return demand(
        machine,
        attention,
        caches * parts,
        cycles,
        cacheBytes(attention),
        GpuParameter.DECODE_DRAM_EFFICIENCY);
  }

  private static KernelDemand demand(
      MachineModel machine,
      Attention attention,
      double blocks,
      double cycles,
      double loadedBytes,
      GpuParameter dramEfficiency) {
    double flops = 2 * queries(attention) * visibleKeys(attention) * keyAndValueSize(attention);
    double queryBytes =
        queries(attention)
            * keyAndValueSize(attention)
            * MathUnits.width(computePrecision(attention));
    double cacheBytes = cacheBytes(attention);
    double miss = machine.missShare(queryBytes + cacheBytes);
    // The KV cache was written a whole decode step ago, so it has left L2.
    double cacheMiss = machine.coldCache() && isDecode(attention) ? 1 : miss;
    double picojoulesPerFlop =
        MathUnits.picojoulesPerFlop(machine, computePrecision(attention))
            * machine.parameter(GpuParameter.ATTENTION_ENERGY_RATIO);
    return machine.demand(
        classOf(attention),
        new MachineModel.Work(
            computePrecision(attention),
            flops,
            blocks,
            machine.parameter(GpuParameter.ATTENTION_START_CYCLES),
            cycles,
            loadedBytes + queryBytes,
            queryBytes * miss + cacheBytes * cacheMiss,
            flops * picojoulesPerFlop),
        dramEfficiency);
  }

  /** Narrower types are bound by the softmax, so they run no faster than 16 bits. */
  private static Precision computePrecision(Attention attention) {
    return MathUnits.width(attention.precision()) < 2 ? Precision.FP16 : attention.precision();
  }

  private static double queries(Attention attention) {
    return (double) attention.batch() * attention.heads() * attention.queryLength();
  }

  private static double keyAndValueSize(Attention attention) {
    return (double) attention.headSize() + attention.valueHeadSize();
  }

  private static boolean wide(Attention attention) {
    return attention.headSize() > WIDEST_FAST_HEAD;
  }
}
