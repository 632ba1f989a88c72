package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.internal.gpu.Parameter;

/** The units that each precision runs on. */
final class Arithmetic {
  // Padding multiplies zeros, which switch few gates.
  private static final double PADDING_ENERGY_SHARE = 0.25;

  private Arithmetic() {}

  static boolean isHalf(Precision precision) {
    return precision == Precision.FP16 || precision == Precision.BF16;
  }

  static Parameter efficiency(Machine machine, Precision precision) {
    return switch (machine.datasheet().nearestSupported(precision)) {
      case FP64, FP32 -> Parameter.VECTOR_EFFICIENCY;
      case TF32, FP16, BF16 -> Parameter.TENSOR_EFFICIENCY;
      case FP8, FP4, INT8 -> Parameter.NARROW_EFFICIENCY;
    };
  }

  /** Types that no parameter covers cost in proportion to their width. */
  static double picojoulesPerFlop(Machine machine, Precision precision) {
    double tensor = machine.parameter(Parameter.TENSOR_PJ_PER_FLOP);
    return switch (machine.datasheet().nearestSupported(precision)) {
      case FP64 -> 2 * machine.parameter(Parameter.VECTOR_PJ_PER_FLOP);
      case FP32 -> machine.parameter(Parameter.VECTOR_PJ_PER_FLOP);
      case TF32 -> tensor * machine.parameter(Parameter.TF32_ENERGY_RATIO);
      case FP16, BF16 -> tensor;
      case FP8, INT8 -> tensor * machine.parameter(Parameter.NARROW_ENERGY_RATIO);
      case FP4 -> tensor * machine.parameter(Parameter.NARROW_ENERGY_RATIO) / 2;
    };
  }

  static double picojoules(Machine machine, Precision precision, double flops, Tiling tiling) {
    double padding = Math.max(0, tiling.paddedFlops() - flops);
    return (flops + PADDING_ENERGY_SHARE * padding) * picojoulesPerFlop(machine, precision);
  }

  /** The bytes of one value. */
  static double width(Precision precision) {
    return precision.bytes(8) / 8.0;
  }
}
