package io.joulegraph.cost.pricing.internal.kernel;

import static io.joulegraph.cost.pricing.internal.kernel.MachineModel.MICRO;
import static io.joulegraph.cost.pricing.internal.kernel.MachineModel.PICO;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/**
 * Collectives and transfers: the latency of a ring's steps, then its bytes at the rate of the link
 * or of the SMs that copy.
 */
public final class CommunicationKernel {
  // NCCL opens at most this many channels, each on one multiprocessor.
  private static final int CHANNELS = 32;
  // Past the ranks of one node, trees take over from rings and latency grows by doublings.
  private static final int LONGEST_RING = 8;

  private CommunicationKernel() {}

  /** The bytes that one rank sends round the ring. */
  public static double sentBytes(Collective collective) {
    double ranks = collective.ranks();
    return rounds(collective) * (ranks - 1) / ranks * collective.bytes();
  }

  /** An all-reduce is a reduce-scatter and then an all-gather. */
  private static int rounds(Collective collective) {
    return collective.kind() == Collective.Kind.ALL_REDUCE ? 2 : 1;
  }

  static KernelDemand demand(MachineModel machine, Collective collective) {
    double ranks = collective.ranks();
    double hops =
        ranks <= LONGEST_RING
            ? ranks - 1
            : LONGEST_RING - 1 + ShapeFeatures.log2(ranks / LONGEST_RING);

    double steps = rounds(collective) * hops;
    return demand(
        machine, classOf(collective), collective.link(), ranks, steps, sentBytes(collective));
  }

  static KernelClass classOf(Collective collective) {
    return collective.link() == Link.WITHIN_NODE ? KernelClass.COLLECTIVE : KernelClass.TRANSFER;
  }

  static KernelDemand demand(MachineModel machine, PointToPoint transfer) {
    return demand(machine, KernelClass.TRANSFER, transfer.link(), 2, 1, transfer.bytes());
  }

  private static KernelDemand demand(
      MachineModel machine,
      KernelClass kernelClass,
      Link link,
      double ranks,
      double steps,
      double sent) {
    double peak = machine.datasheet().bytesPerSecond(link);
    double ramp = Math.sqrt(sent * machine.parameter(GpuParameter.LINK_RAMP_MIB) * (1 << 20));
    GpuParameter step =
        link == Link.WITHIN_NODE ? GpuParameter.LINK_STEP_US : GpuParameter.NETWORK_STEP_US;
    // Every byte sent is read from memory, and as many are received and written.
    double dramBytes = 2 * sent;
    double startUs =
        machine.parameter(GpuParameter.LINK_START_US) + steps * machine.parameter(step);
    double copyRate =
        machine.parameter(GpuParameter.LINK_BYTES_PER_CYCLE) * machine.multiprocessors();
    double seconds = (sent + ramp) / (peak * efficiency(machine, link, ranks));
    var timing =
        new KernelDemand.Timing(startUs * MICRO, 0, sent / copyRate, seconds, 0, sent / peak);
    double logic = 2 * dramBytes * machine.parameter(GpuParameter.CHIP_PJ_PER_BYTE);
    double board =
        dramBytes * machine.parameter(GpuParameter.DRAM_PJ_PER_BYTE)
            + sent * machine.parameter(GpuParameter.LINK_PJ_PER_BYTE);
    int held = Math.min(CHANNELS, machine.multiprocessors());
    return new KernelDemand(kernelClass, 0, dramBytes, held, timing, logic * PICO, board * PICO, 1);
  }

  private static double efficiency(MachineModel machine, Link link, double ranks) {
    if (link == Link.BETWEEN_NODES) {
      return machine.parameter(GpuParameter.NETWORK_EFFICIENCY);
    }
    if (machine.datasheet().hasNvlink()) {
      return machine.parameter(GpuParameter.NVLINK_EFFICIENCY);
    }
    double doublings = ShapeFeatures.log2(Math.max(2, Math.min(LONGEST_RING, ranks)) / 2);
    return machine.parameter(GpuParameter.PCIE_EFFICIENCY)
        * StrictMath.pow(machine.parameter(GpuParameter.PCIE_SHARING), doublings);
  }
}
