package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.gpu.Parameter;

/** Convolutions: an implicit matrix product, or a direct loop where that is quicker. */
final class ConvolutionKernel {
  private static final int CHANNEL_STEP = 4;

  private ConvolutionKernel() {}

  static Demand demand(Machine machine, Convolution convolution) {
    double groups = Math.max(1, convolution.groups());
    double places = Math.max(1, (double) convolution.batch() * convolution.positions());
    double inputs = Math.max(1, convolution.inputChannels() / groups);
    double outputs = Math.max(1, convolution.outputChannels() / groups);
    double window = Math.max(1, convolution.window());
    double values = places * outputs * groups;
    double flops = 2 * values * inputs * window;
    double activations = (double) convolution.inputBytes() + convolution.outputBytes();
    double weights = convolution.weightBytes();
    double miss = machine.missShare(activations + weights);
    double dramBytes = activations * miss + weights * (machine.crowded() ? 1 : miss);
    Precision precision = machine.datasheet().nearestSupported(convolution.precision());

    if (groups > 1 && inputs == 1) {
      double instructions =
          values
              * (machine.parameter(Parameter.DEPTHWISE_VALUE_CYCLES)
                  + window * machine.parameter(Parameter.DEPTHWISE_TAP_CYCLES));
      return MemoryKernel.demand(
          machine,
          KernelClass.GROUPED_CONVOLUTION,
          new MemoryKernel.Sweep(values, instructions, activations + weights, dramBytes, flops));
    }

    double width = Arithmetic.width(precision);
    Tiling tiling =
        Tiling.best(
            machine,
            new Tiling.Problem(
                groups,
                places,
                outputs,
                Machine.roundUp(inputs, CHANNEL_STEP) * window,
                precision,
                width,
                width,
                convolution.outputBytes() / values));
    boolean tensorCores = precision != Precision.FP32 && precision != Precision.FP64;
    // A 1×1 window is a plain product in either layout.
    double passes =
        tensorCores && window > 1 ? machine.parameter(Parameter.CONVOLUTION_LAYOUT_PASSES) : 0;
    double copied = 2 * passes * (activations + weights);
    double copyCycles =
        copied / (machine.parameter(Parameter.STREAM_BYTES_PER_CYCLE) * machine.multiprocessors());
    return machine.demand(
        classOf(precision, groups),
        new Machine.Work(
            precision,
            flops,
            tiling.blocks(),
            machine.parameter(Parameter.PRODUCT_START_CYCLES)
                + 3 * passes * machine.parameter(Parameter.LAUNCH_CYCLES)
                + copyCycles,
            tiling.cycles() * machine.parameter(Parameter.CONVOLUTION_SLOWDOWN),
            tiling.loadedBytes() + convolution.outputBytes() + copied,
            dramBytes + copied * miss,
            Arithmetic.picojoules(machine, precision, flops, tiling)),
        Parameter.DRAM_EFFICIENCY);
  }

  private static KernelClass classOf(Precision precision, double groups) {
    if (groups > 1) {
      return KernelClass.GROUPED_CONVOLUTION;
    }
    return Arithmetic.isHalf(precision) || precision == Precision.TF32
        ? KernelClass.CONVOLUTION
        : KernelClass.OTHER_PRECISION;
  }
}
