package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/** Convolutions: an implicit GEMM, or a direct loop for depthwise ones. */
final class ConvolutionKernel {
  private static final int CHANNEL_STEP = 4;

  private ConvolutionKernel() {}

  static KernelDemand demand(MachineModel machine, Convolution convolution) {
    double groups = Math.max(1, convolution.groups());
    double outputPositions = Math.max(1, (double) convolution.batch() * convolution.positions());
    double inputs = Math.max(1, convolution.inputChannels() / groups);
    double outputs = Math.max(1, convolution.outputChannels() / groups);
    double window = Math.max(1, convolution.window());
    double values = outputPositions * outputs * groups;
    double flops = 2 * values * inputs * window;
    double activations = (double) convolution.inputBytes() + convolution.outputBytes();
    double weights = convolution.weightBytes();
    double miss = machine.missShare(activations + weights);
    double dramBytes = activations * miss + weights * (machine.coldCache() ? 1 : miss);
    Precision precision = machine.datasheet().nearestSupported(convolution.precision());

    if (groups > 1 && inputs == 1) {
      double instructions =
          values
              * (machine.parameter(GpuParameter.DEPTHWISE_VALUE_CYCLES)
                  + window * machine.parameter(GpuParameter.DEPTHWISE_TAP_CYCLES));
      return MemoryBoundKernel.demand(
          machine,
          KernelClass.GROUPED_CONVOLUTION,
          new MemoryBoundKernel.MemoryPass(
              values, instructions, activations + weights, dramBytes, flops));
    }

    double width = MathUnits.width(precision);
    double depth = MachineModel.roundUp(inputs, CHANNEL_STEP) * window;
    double outputWidth = convolution.outputBytes() / values;
    var problem =
        new GemmTiling.Problem(
            groups, outputPositions, outputs, depth, precision, width, width, outputWidth);
    GemmTiling tiling = GemmTiling.best(machine, problem);
    boolean tensorCores = precision != Precision.FP32 && precision != Precision.FP64;
    // A 1×1 window is a plain product in either layout.
    double passes =
        tensorCores && window > 1 ? machine.parameter(GpuParameter.CONVOLUTION_LAYOUT_PASSES) : 0;
    double copied = 2 * passes * (activations + weights);
    double copyCycles =
        copied
            / (machine.parameter(GpuParameter.STREAM_BYTES_PER_CYCLE) * machine.multiprocessors());
    return machine.demand(
        classOf(precision, groups),
        new MachineModel.Work(
            precision,
            flops,
            tiling.blocks(),
            machine.parameter(GpuParameter.PRODUCT_START_CYCLES)
                + 3 * passes * machine.parameter(GpuParameter.LAUNCH_CYCLES)
                + copyCycles,
            tiling.cycles() * machine.parameter(GpuParameter.CONVOLUTION_SLOWDOWN),
            tiling.loadedBytes() + convolution.outputBytes() + copied,
            dramBytes + copied * miss,
            MathUnits.picojoules(machine, precision, flops, tiling)),
        GpuParameter.DRAM_EFFICIENCY);
  }

  private static KernelClass classOf(Precision precision, double groups) {
    if (groups > 1) {
      return KernelClass.GROUPED_CONVOLUTION;
    }
    return MathUnits.isHalf(precision) || precision == Precision.TF32
        ? KernelClass.CONVOLUTION
        : KernelClass.OTHER_PRECISION;
  }
}
