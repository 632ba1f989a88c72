package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/**
 * Turns elements into demands, given the SMs that a kernel gets and the state of L2.
 *
 * @param coldCache whether other kernels evict this one's weights from L2 between its runs
 */
public record MachineModel(GpuModel gpu, int multiprocessors, boolean coldCache) {
  static final double PICO = 1e-12;
  static final double MICRO = 1e-6;

  /** The element's demand under the physical model alone. */
  public KernelDemand physicalDemand(Element element) {
    return ElementKinds.match(
        element,
        product -> GemmKernel.demand(this, product),
        convolution -> ConvolutionKernel.demand(this, convolution),
        attention -> new AttentionKernel(attention).demand(this),
        streaming -> MemoryBoundKernel.demand(this, streaming),
        reduction -> MemoryBoundKernel.demand(this, reduction),
        collective -> CommunicationKernel.demand(this, collective),
        transfer -> CommunicationKernel.demand(this, transfer));
  }

  /** The same with the GPU's fitted correction for that shape. */
  public KernelDemand demand(Element element) {
    return physicalDemand(element).corrected(ShapeFeatures.correction(gpu, element), coldCache);
  }

  double parameter(GpuParameter parameter) {
    return gpu.parameters().get(parameter);
  }

  Datasheet datasheet() {
    return gpu.datasheet();
  }

  /** The share of accesses to a working set of that size that go to DRAM. */
  double missShare(double bytes) {
    double hits = 1 - overflow(bytes);
    return 1 - hits * (coldCache ? parameter(GpuParameter.L2_PASS_SHARE) : 1);
  }

  /** Rises from 0 to 1 as a working set outgrows L2. */
  double overflow(double bytes) {
    double ratio = bytes / (datasheet().l2Bytes() * parameter(GpuParameter.L2_REACH));
    double steep = ratio * ratio * ratio * ratio;
    return 1 - 1 / (1 + steep);
  }

  /** Waves of thread blocks. A single block takes a whole wave, however many SMs are idle. */
  double waves(double blocks) {
    double exact = Math.max(1, blocks / multiprocessors);
    return exact + parameter(GpuParameter.WAVE_SHARE) * (Math.ceil(exact) - exact);
  }

  /** The demand of a kernel that works in this GPU's own memory. */
  KernelDemand demand(KernelClass kernelClass, Work work, GpuParameter dramEfficiency) {
    double peakSeconds = work.dramBytes() / datasheet().memoryBytesPerSecond();
    double launchSeconds = parameter(GpuParameter.LAUNCH_US) * MICRO;
    double startCycles = parameter(GpuParameter.LAUNCH_CYCLES) + work.startCycles();
    double seconds = peakSeconds / parameter(dramEfficiency);
    double peakCycles =
        work.flops() / (datasheet().flopsPerCycle(work.precision()) * multiprocessors);
    var timing =
        new KernelDemand.Timing(
            launchSeconds, startCycles, work.cycles(), seconds, peakCycles, peakSeconds);
    double logic =
        work.arithmeticPicojoules() + work.chipBytes() * parameter(GpuParameter.CHIP_PJ_PER_BYTE);
    double board = work.dramBytes() * parameter(GpuParameter.DRAM_PJ_PER_BYTE);
    double held = Math.min(multiprocessors, work.blocks());
    return new KernelDemand(
        kernelClass, work.flops(), work.dramBytes(), held, timing, logic * PICO, board * PICO, 1);
  }

  /**
   * The counts of one kernel.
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
