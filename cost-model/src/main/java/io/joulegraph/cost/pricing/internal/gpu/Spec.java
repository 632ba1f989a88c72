package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Locale;

/** A fact about a GPU that is looked up, not fitted. The key in a file names its unit. */
public enum Spec {
  MULTIPROCESSORS(WhenAbsent.ERROR, 1, 1e5),
  MEMORY_GIB(WhenAbsent.ERROR, 0.1, 1e5),
  MEMORY_GB_PER_S(WhenAbsent.ERROR, 10, 1e6),
  L2_MIB(WhenAbsent.ERROR, 0.1, 1e5),
  POWER_LIMIT_W(WhenAbsent.ERROR, 5, 1e5),
  /** The lowest limit that the driver accepts. */
  MIN_POWER_LIMIT_W(WhenAbsent.SCALED_BY_POWER, 1, 1e5),
  BOOST_CLOCK_MHZ(WhenAbsent.ERROR, 100, 2e4),
  MIN_CLOCK_MHZ(WhenAbsent.BORROWED, 10, 2e4),
  CLOCK_STEP_MHZ(WhenAbsent.BORROWED, 1, 1e3),
  /** The clock at which the dense rates below hold. */
  RATED_CLOCK_MHZ(WhenAbsent.BOOST_CLOCK, 100, 2e4),
  FP64_TFLOPS(WhenAbsent.ZERO, 0, 1e6),
  FP32_TFLOPS(WhenAbsent.ERROR, 0.1, 1e6),
  TF32_TFLOPS(WhenAbsent.ZERO, 0, 1e6),
  FP16_TFLOPS(WhenAbsent.ERROR, 0.1, 1e6),
  BF16_TFLOPS(WhenAbsent.ZERO, 0, 1e6),
  FP8_TFLOPS(WhenAbsent.ZERO, 0, 1e6),
  FP4_TFLOPS(WhenAbsent.ZERO, 0, 1e6),
  INT8_TOPS(WhenAbsent.ZERO, 0, 1e6),
  /** One way per GPU, like the next two. */
  NVLINK_GB_PER_S(WhenAbsent.ZERO, 0, 1e6),
  PCIE_GB_PER_S(WhenAbsent.BORROWED, 0.1, 1e6),
  NETWORK_GB_PER_S(WhenAbsent.BORROWED, 0.1, 1e6),
  /** The default temperature, at which the ready-power curve holds. */
  LOAD_TEMPERATURE_C(WhenAbsent.BORROWED, 1, 110),
  MAX_TEMPERATURE_C(WhenAbsent.BORROWED, 30, 130),
  LEAKAGE_W_PER_C(WhenAbsent.SCALED_BY_POWER, 0, 100),
  CLOCK_SWITCH_MS(WhenAbsent.BORROWED, 0, 1e4),
  /** Where a GPU that has long been unused settles. */
  AMBIENT_TEMPERATURE_C(WhenAbsent.BORROWED, 0, 60),
  /** How far above ambient a steady draw at the stock limit holds the GPU. */
  HEATING_AT_LIMIT_C(WhenAbsent.BORROWED, 1, 120),
  /** The time constant of heating and cooling. */
  THERMAL_TIME_S(WhenAbsent.BORROWED, 0.01, 1e4),
  THROTTLE_TEMPERATURE_C(WhenAbsent.BORROWED, 30, 130),
  /** How much longer work takes for each degree above that. */
  THROTTLE_PER_C(WhenAbsent.BORROWED, 0, 1),
  /** The stall after a step in draw as large as the stock limit. */
  DROOP_US(WhenAbsent.BORROWED, 0, 1e3),
  /** How long a rested GPU runs before its power limit takes full hold. */
  POWER_LIMIT_WINDOW_MS(WhenAbsent.BORROWED, 0, 1e4),
  /** The relative standard deviation of each context mechanism's effect. */
  CONTEXT_ERROR(WhenAbsent.BORROWED, 0, 10),

  /** Energy to switch logic at one voltage, an A100's being 1. It scales borrowed parameters. */
  LOGIC_ENERGY(WhenAbsent.BORROWED, 0.01, 100),
  /** Energy to move a byte from memory, an A100's being 1. It scales borrowed parameters. */
  MEMORY_ENERGY(WhenAbsent.BORROWED, 0.01, 100);

  /** What a figure is when a file leaves it out. */
  enum WhenAbsent {
    ERROR,
    /** The GPU lacks the unit. */
    ZERO,
    BOOST_CLOCK,
    BORROWED,
    SCALED_BY_POWER
  }

  final WhenAbsent whenAbsent;
  final double least;
  final double most;

  Spec(WhenAbsent whenAbsent, double least, double most) {
    this.whenAbsent = whenAbsent;
    this.least = least;
    this.most = most;
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
