package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Locale;

/**
 * A fitted constant of the kernel model. Cycles are those of one multiprocessor, and energies of
 * logic hold at {@link #REFERENCE_VOLTS}.
 */
public enum GpuParameter {
  /** The part of a kernel's fixed cost that does not follow the clock. */
  LAUNCH_US(Kind.TIMING),
  LAUNCH_CYCLES(Kind.TIMING),
  DRAM_EFFICIENCY(Kind.SHARE),
  /** The share of compute time that is not overlapped with memory time when the two are equal. */
  UNHIDDEN_SHARE(Kind.SHARE),
  /** The working set, over the size of L2, at which half of the accesses hit. */
  L2_REACH(Kind.TIMING),
  /** The share of L2 hits that remains when other kernels run in between. */
  L2_PASS_SHARE(Kind.SHARE),

  TENSOR_EFFICIENCY(Kind.SHARE),
  /** For types of 8 bits or fewer. */
  NARROW_EFFICIENCY(Kind.SHARE),
  VECTOR_EFFICIENCY(Kind.SHARE),
  /** Without tensor cores, what the half-empty first and last waves lose for each step along k. */
  VECTOR_RAMP_CYCLES(Kind.TIMING),
  PRODUCT_START_CYCLES(Kind.TIMING),
  PRODUCT_DRAM_EFFICIENCY(Kind.SHARE),
  TILE_CYCLES(Kind.TIMING),
  TILE_LOAD_BYTES_PER_CYCLE(Kind.TIMING),
  TILE_STORE_BYTES_PER_CYCLE(Kind.TIMING),
  /** How much of the empty part of the last wave is paid for. */
  WAVE_SHARE(Kind.SHARE),
  SPLIT_CYCLES(Kind.TIMING),
  /** Reads of operands too large for L2, over those of an ideal tile order. */
  REREAD_FACTOR(Kind.TIMING),
  BATCHED_SLOWDOWN(Kind.TIMING),
  /** For rows that are no multiple of 16 bytes, which rule out the fastest kernels. */
  UNALIGNED_SLOWDOWN(Kind.TIMING),

  CONVOLUTION_SLOWDOWN(Kind.TIMING),
  /** Copies of the operands to and from the channels-last layout of tensor cores. */
  CONVOLUTION_LAYOUT_PASSES(Kind.TIMING),
  DEPTHWISE_VALUE_CYCLES(Kind.TIMING),
  DEPTHWISE_TAP_CYCLES(Kind.TIMING),

  ATTENTION_EFFICIENCY(Kind.SHARE),
  ATTENTION_START_CYCLES(Kind.TIMING),
  ATTENTION_BLOCK_CYCLES(Kind.TIMING),
  ATTENTION_SCORE_CYCLES(Kind.TIMING),
  /** For heads wider than 256, which the fastest kernels do not take. */
  WIDE_HEAD_SLOWDOWN(Kind.TIMING),
  DECODE_BLOCK_CYCLES(Kind.TIMING),
  DECODE_VALUES_PER_CYCLE(Kind.TIMING),
  DECODE_DRAM_EFFICIENCY(Kind.SHARE),
  DECODE_WIDE_HEAD_SLOWDOWN(Kind.TIMING),
  /** For a cache that is widened as it is read. */
  DECODE_CONVERSION_SLOWDOWN(Kind.TIMING),

  STREAM_BYTES_PER_CYCLE(Kind.TIMING),
  OPERATION_CYCLES(Kind.TIMING),
  CONTIGUOUS_VALUE_CYCLES(Kind.TIMING),
  INDEXED_VALUE_CYCLES(Kind.TIMING),
  /** Added to the cycles of an indexed value. */
  SCATTERED_VALUE_CYCLES(Kind.TIMING),
  SOFTMAX_VALUE_CYCLES(Kind.TIMING),
  SOFTMAX_ROW_CYCLES(Kind.TIMING),
  NORMALIZE_VALUE_CYCLES(Kind.TIMING),
  NORMALIZE_ROW_CYCLES(Kind.TIMING),
  REDUCE_VALUE_CYCLES(Kind.TIMING),
  REDUCE_ROW_CYCLES(Kind.TIMING),
  /** Per value and per doubling of the row. */
  SORT_VALUE_CYCLES(Kind.TIMING),

  LINK_START_US(Kind.TIMING),
  LINK_STEP_US(Kind.TIMING),
  /** The message size at which the pipeline's ramp costs as much as the transfer. */
  LINK_RAMP_MIB(Kind.TIMING),
  LINK_BYTES_PER_CYCLE(Kind.TIMING),
  NVLINK_EFFICIENCY(Kind.SHARE),
  PCIE_EFFICIENCY(Kind.SHARE),
  /** The rate that is left each time the ranks that share PCIe double. */
  PCIE_SHARING(Kind.SHARE),
  NETWORK_EFFICIENCY(Kind.SHARE),
  NETWORK_STEP_US(Kind.TIMING),

  TENSOR_PJ_PER_FLOP(Kind.LOGIC_ENERGY),
  /** Energy per FLOP over that of 16-bit tensor arithmetic, like the next two. */
  NARROW_ENERGY_RATIO(Kind.LAW),
  TF32_ENERGY_RATIO(Kind.LAW),
  ATTENTION_ENERGY_RATIO(Kind.LAW),

  VECTOR_PJ_PER_FLOP(Kind.LOGIC_ENERGY),

  /** Between L2 and the multiprocessors. */
  CHIP_PJ_PER_BYTE(Kind.LOGIC_ENERGY),
  /** Per cycle spent on instructions other than products. */
  INSTRUCTION_PJ_PER_CYCLE(Kind.LOGIC_ENERGY),
  /** Per cycle of a multiprocessor that holds a kernel, working or stalled. */
  BUSY_PJ_PER_CYCLE(Kind.LOGIC_ENERGY),
  DRAM_PJ_PER_BYTE(Kind.MEMORY_ENERGY),
  LINK_PJ_PER_BYTE(Kind.TIMING),
  /** What the rest of the board adds while any kernel runs, over the power limit. */
  BUSY_SHARE(Kind.SHARE),
  /** Energy of logic goes as the voltage to this power: 2, and more for leakage under load. */
  VOLTAGE_EXPONENT(Kind.LAW),
  /** The mean draw of a throttled GPU, over its limit. */
  LIMIT_SHARE(Kind.SHARE),
  /** How far past the limit a burst goes before the clock falls, over the limit. */
  BURST_HEADROOM(Kind.MACHINE),
  /** Scales a ready-power curve that was not measured. */
  READY_SCALE(Kind.OWN),

  /** Scales the three host costs below, for the CPU that drives this GPU. */
  HOST_SLOWNESS(Kind.MACHINE),
  HOST_OPERATOR_US(Kind.LAW),
  HOST_LAUNCH_US(Kind.LAW),
  /** Added for a call into the library of products or convolutions. */
  HOST_LIBRARY_US(Kind.LAW),
  /** The gap between kernels that are queued one by one. */
  EAGER_GAP_US(Kind.TIMING);

  public static final double REFERENCE_VOLTS = 0.75;

  /** How a parameter carries over to a relative. */
  public enum Kind {
    TIMING,
    /** Between 0 and 1. */
    SHARE,
    LOGIC_ENERGY,
    MEMORY_ENERGY,
    /** Nearly the same on every GPU. */
    LAW,
    /** Depends on the host and the chassis. */
    MACHINE,
    /** Never borrowed: 1 until it is fitted. */
    OWN
  }

  private final Kind kind;

  GpuParameter(Kind kind) {
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  /** Whether it is a parameter of energy, which affects durations only through the power limit. */
  public boolean isEnergy() {
    return switch (this) {
      case NARROW_ENERGY_RATIO,
          TF32_ENERGY_RATIO,
          ATTENTION_ENERGY_RATIO,
          LINK_PJ_PER_BYTE,
          BUSY_SHARE,
          VOLTAGE_EXPONENT,
          LIMIT_SHARE,
          READY_SCALE ->
          true;
      default -> kind == Kind.LOGIC_ENERGY || kind == Kind.MEMORY_ENERGY;
    };
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The value on the scale where any number is valid: its logarithm, or a share's log-odds. */
  public double unbounded(double value) {
    return StrictMath.log(kind == Kind.SHARE ? value / (1 - value) : value);
  }

  /** The inverse of {@link #unbounded}. */
  public double bounded(double unbounded) {
    double value = StrictMath.exp(Math.max(-20, Math.min(20, unbounded)));
    return kind == Kind.SHARE ? Math.min(0.9999, value / (1 + value)) : value;
  }
}
