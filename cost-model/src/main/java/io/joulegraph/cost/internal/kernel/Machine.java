package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.gpu.Parameter;

/**
 * The part of a GPU that a kernel is given, and the state in which it finds L2.
 *
 * @param crowded whether other kernels push this one's weights out of L2 between its runs
 */
public record Machine(GpuModel gpu, int multiprocessors, boolean crowded) {
  static final double PICO = 1e-12;
  static final double MICRO = 1e-6;

  /** What the element asks by the physical model alone. */
  public Demand physicalDemand(Element element) {
    if (element instanceof MatrixProduct product) {
      return ProductKernel.demand(this, product);
    } else if (element instanceof Convolution convolution) {
      return ConvolutionKernel.demand(this, convolution);
    } else if (element instanceof Attention attention) {
      return AttentionKernel.demand(this, attention);
    } else if (element instanceof Streaming streaming) {
      return MemoryKernel.demand(this, streaming);
    } else if (element instanceof RowReduction reduction) {
      return MemoryKernel.demand(this, reduction);
    } else if (element instanceof Collective collective) {
      return LinkKernel.demand(this, collective);
    }
    return LinkKernel.demand(this, (PointToPoint) element);
  }

  /** The same with the GPU's fitted correction for that shape. */
  public Demand demand(Element element) {
    return physicalDemand(element).shifted(ShapeFeatures.shift(gpu, element), crowded);
  }

  double parameter(Parameter parameter) {
    return gpu.parameters().get(parameter);
  }

  Datasheet datasheet() {
    return gpu.datasheet();
  }

  /** The share of accesses to a working set of that size that go to DRAM. */
  double missShare(double bytes) {
    double hits = 1 - overflow(bytes);
    return 1 - hits * (crowded ? parameter(Parameter.L2_PASS_SHARE) : 1);
  }

  /** Rises from 0 to 1 as a working set outgrows L2. */
  double overflow(double bytes) {
    double ratio = bytes / (datasheet().l2Bytes() * parameter(Parameter.L2_REACH));
    double steep = ratio * ratio * ratio * ratio;
    return 1 - 1 / (1 + steep);
  }

  /** Rounds of thread blocks. One block takes a whole round, however many units stand idle. */
  double waves(double blocks) {
    double exact = Math.max(1, blocks / multiprocessors);
    return exact + parameter(Parameter.WAVE_SHARE) * (Math.ceil(exact) - exact);
  }

  /** Prices work on this GPU's own memory. */
  Demand demand(KernelClass kernelClass, Work work, Parameter dramEfficiency) {
    double peakSeconds = work.dramBytes() / datasheet().memoryBytesPerSecond();
    return new Demand(
        kernelClass,
        work.flops(),
        work.dramBytes(),
        Math.min(multiprocessors, work.blocks()),
        new Demand.Timing(
            parameter(Parameter.LAUNCH_US) * MICRO,
            parameter(Parameter.LAUNCH_CYCLES) + work.startCycles(),
            work.cycles(),
            peakSeconds / parameter(dramEfficiency),
            work.flops() / (datasheet().flopsPerCycle(work.precision()) * multiprocessors),
            peakSeconds),
        (work.arithmeticPicojoules() + work.chipBytes() * parameter(Parameter.CHIP_PJ_PER_BYTE))
            * PICO,
        work.dramBytes() * parameter(Parameter.DRAM_PJ_PER_BYTE) * PICO,
        1);
  }

  /**
   * A kernel in counts.
   *
   * @param cycles of the busiest multiprocessor
   * @param chipBytes traffic between L2 and the multiprocessors
   */
  record Work(
      Precision precision,
      double flops,
      double blocks,
      double startCycles,
      double cycles,
      double chipBytes,
      double dramBytes,
      double arithmeticPicojoules) {}

  static double roundUp(double value, double multiple) {
    return Math.ceil(value / multiple) * multiple;
  }
}
