package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;

/** The efficiency and energy of the tensor or vector units that each precision runs on. */
final class MathUnits {
  // Padding multiplies zeros, which switch few gates.
  private static final double PADDING_ENERGY_SHARE = 0.25;

  private MathUnits() {}

  static boolean isHalf(Precision precision) {
    return precision == Precision.FP16 || precision == Precision.BF16;
  }

  static GpuParameter efficiency(MachineModel machine, Precision precision) {
    return switch (machine.datasheet().nearestSupported(precision)) {
      case FP64, FP32 -> GpuParameter.VECTOR_EFFICIENCY;
      case TF32, FP16, BF16 -> GpuParameter.TENSOR_EFFICIENCY;
      case FP8, FP4, INT8 -> GpuParameter.NARROW_EFFICIENCY;
    };
  }

  /** Types that no parameter covers cost in proportion to their width. */
  static double picojoulesPerFlop(MachineModel machine, Precision precision) {
    double tensor = machine.parameter(GpuParameter.TENSOR_PJ_PER_FLOP);
    return switch (machine.datasheet().nearestSupported(precision)) {
      case FP64 -> 2 * machine.parameter(GpuParameter.VECTOR_PJ_PER_FLOP);
      case FP32 -> machine.parameter(GpuParameter.VECTOR_PJ_PER_FLOP);
      case TF32 -> tensor * machine.parameter(GpuParameter.TF32_ENERGY_RATIO);
      case FP16, BF16 -> tensor;
      case FP8, INT8 -> tensor * machine.parameter(GpuParameter.NARROW_ENERGY_RATIO);
      case FP4 -> tensor * machine.parameter(GpuParameter.NARROW_ENERGY_RATIO) / 2;
    };
  }

  static double picojoules(
      MachineModel machine, Precision precision, double flops, GemmTiling tiling) {
    double padding = Math.max(0, tiling.paddedFlops() - flops);
    return (flops + PADDING_ENERGY_SHARE * padding) * picojoulesPerFlop(machine, precision);
  }

  /** The bytes of one value. */
  static double width(Precision precision) {
    return precision.bytes(8) / 8.0;
  }
}
