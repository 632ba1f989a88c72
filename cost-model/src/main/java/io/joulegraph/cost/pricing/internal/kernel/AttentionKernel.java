package io.joulegraph.cost.pricing.internal.kernel;

import static io.joulegraph.cost.pricing.internal.kernel.MachineModel.roundUp;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/**
 * Fused attention, as FlashAttention runs it: each block of queries loops over its visible keys.
 */
public record AttentionKernel(Attention attention) {
  private static final int QUERY_BLOCK = 128;
  private static final int KEY_BLOCK = 64;
  private static final int HEAD_STEP = 32;
  private static final int WIDEST_FAST_HEAD = 256;
  private static final int DECODE_QUERIES = 8;
  private static final int DECODE_ROWS = 16;
  private static final int SHORTEST_SPLIT = 256;

  /**
   * A few queries against a longer cache: the heads that share a KV head are packed into one block.
   */
  boolean isDecode() {
    return attention.queryLength() <= DECODE_QUERIES
        && (attention.queryLength() <= 1 || attention.keyLength() > attention.queryLength());
  }

  KernelClass kernelClass() {
    if (!MathUnits.isHalf(attention.precision()) && attention.precision() != Precision.FP8) {
      return KernelClass.OTHER_PRECISION;
    }
    return isDecode() ? KernelClass.DECODE_ATTENTION : KernelClass.ATTENTION;
  }

  KernelDemand demand(MachineModel machine) {
    return isDecode() ? decode(machine) : prefill(machine);
  }

  double prefillBlocks() {
    double perHead = Math.ceil((double) attention.queryLength() / QUERY_BLOCK);
    return (double) attention.batch() * attention.heads() * perHead;
  }

  /** The keys that the average query sees. */
  private double visibleKeys() {
    double keys = attention.keyLength();
    return attention.causal() ? keys - (Math.min(attention.queryLength(), keys) - 1) / 2 : keys;
  }

  public double cacheBytes() {
    double keys = (double) attention.batch() * attention.keyValueHeads() * attention.keyLength();
    return keys * keyAndValueSize() * cacheWidth();
  }

  private KernelDemand prefill(MachineModel machine) {
    double blocks = Math.max(1, prefillBlocks());
    double maxKeys = roundUp(attention.keyLength(), KEY_BLOCK);
    // Blocks on the diagonal are computed whole and then masked.
    double meanKeys =
        attention.causal() ? Math.min(maxKeys, visibleKeys() + QUERY_BLOCK / 2.0) : maxKeys;
    double rows = Math.min(QUERY_BLOCK, roundUp(attention.queryLength(), QUERY_BLOCK / 2.0));
    double paddedHeads =
        roundUp(attention.headSize(), HEAD_STEP) + roundUp(attention.valueHeadSize(), HEAD_STEP);
    double flopsPerCycle =
        machine.datasheet().flopsPerCycle(computePrecision())
            * machine.parameter(GpuParameter.ATTENTION_EFFICIENCY);
    double scoreCycles = machine.parameter(GpuParameter.ATTENTION_SCORE_CYCLES);
    double slowdown = wide() ? machine.parameter(GpuParameter.WIDE_HEAD_SLOWDOWN) : 1;
    double keyCycles = rows * (2 * paddedHeads / flopsPerCycle + scoreCycles) * slowdown;
    double blockOverhead = machine.parameter(GpuParameter.ATTENTION_BLOCK_CYCLES);
    // Causal blocks differ in length, so they do not run in whole waves.
    double waves = attention.causal() ? blocks / machine.multiprocessors() : machine.waves(blocks);
    double longestBlock = maxKeys * keyCycles + blockOverhead;
    double cycles = Math.max(waves * (meanKeys * keyCycles + blockOverhead), longestBlock);
    double loaded = blocks * meanKeys * keyAndValueSize() * cacheWidth();
    return demand(machine, blocks, cycles, loaded, GpuParameter.DRAM_EFFICIENCY);
  }

  private KernelDemand decode(MachineModel machine) {
    double caches = Math.max(1, (double) attention.batch() * attention.keyValueHeads());
    double rows = Math.max(1, queries() / caches);
    double keys = roundUp(Math.max(1, attention.keyLength()), KEY_BLOCK);
    double mostParts = Math.min(machine.multiprocessors() / caches, keys / SHORTEST_SPLIT);
    double parts = Math.max(1, Math.floor(mostParts));
    boolean converts = cacheWidth() < 2;
    double read =
        keyAndValueSize()
            / machine.parameter(GpuParameter.DECODE_VALUES_PER_CYCLE)
            * (converts ? machine.parameter(GpuParameter.DECODE_CONVERSION_SLOWDOWN) : 1)
            * (wide() ? machine.parameter(GpuParameter.DECODE_WIDE_HEAD_SLOWDOWN) : 1);
    double flopsPerCycle = machine.datasheet().flopsPerCycle(computePrecision());
    double multiply = 2 * roundUp(rows, DECODE_ROWS) * keyAndValueSize() / flopsPerCycle;
    double overhead = machine.parameter(GpuParameter.DECODE_BLOCK_CYCLES);
    double blockCycles = keys / parts * Math.max(read, multiply) + overhead;
    double cycles = machine.waves(caches * parts) * blockCycles;
    double loaded = cacheBytes();
    return demand(machine, caches * parts, cycles, loaded, GpuParameter.DECODE_DRAM_EFFICIENCY);
  }

  private KernelDemand demand(
      MachineModel machine,
      double blocks,
      double cycles,
      double loadedBytes,
      GpuParameter dramEfficiency) {
    double flops = 2 * queries() * visibleKeys() * keyAndValueSize();
    double queryBytes = queries() * keyAndValueSize() * MathUnits.width(computePrecision());
    double cacheBytes = cacheBytes();
    double miss = machine.missShare(queryBytes + cacheBytes);
    // The KV cache was written a whole decode step ago, so it has left L2.
    double cacheMiss = machine.coldCache() && isDecode() ? 1 : miss;
    Precision precision = computePrecision();
    double picojoulesPerFlop =
        MathUnits.picojoulesPerFlop(machine, precision)
            * machine.parameter(GpuParameter.ATTENTION_ENERGY_RATIO);
    double start = machine.parameter(GpuParameter.ATTENTION_START_CYCLES);
    double chipBytes = loadedBytes + queryBytes;
    double dramBytes = queryBytes * miss + cacheBytes * cacheMiss;
    double picojoules = flops * picojoulesPerFlop;
    var work =
        new MachineModel.Work(
            precision, flops, blocks, start, cycles, chipBytes, dramBytes, picojoules);
    return machine.demand(kernelClass(), work, dramEfficiency);
  }

  /** Narrower types are bound by the softmax, so they run no faster than 16 bits. */
  private Precision computePrecision() {
    return MathUnits.width(attention.precision()) < 2 ? Precision.FP16 : attention.precision();
  }

  private double queries() {
    return (double) attention.batch() * attention.heads() * attention.queryLength();
  }

  private double keyAndValueSize() {
    return (double) attention.headSize() + attention.valueHeadSize();
  }

  private double cacheWidth() {
    return MathUnits.width(attention.cachePrecision());
  }

  private boolean wide() {
    return attention.headSize() > WIDEST_FAST_HEAD;
  }
}
