package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.gpu.Parameter;

/**
 * Communication: a ring's steps, then its bytes at the pace of the link or of the copying units.
 */
final class LinkKernel {
  // NCCL opens at most this many channels, each on one multiprocessor.
  private static final int CHANNELS = 32;
  // Past the ranks of one node, trees take over from rings and latency grows by doublings.
  private static final int LONGEST_RING = 8;

  private LinkKernel() {}

  static Demand demand(Machine machine, Collective collective) {
    double ranks = Math.max(1, collective.ranks());
    int rounds = collective.kind() == Collective.Kind.ALL_REDUCE ? 2 : 1;
    double hops =
        ranks <= LONGEST_RING
            ? ranks - 1
            : LONGEST_RING - 1 + ShapeFeatures.log2(ranks / LONGEST_RING);
    double sent = rounds * (ranks - 1) / ranks * collective.bytes();
    KernelClass kernelClass =
        collective.link() == Link.WITHIN_NODE ? KernelClass.COLLECTIVE : KernelClass.TRANSFER;
    return demand(machine, kernelClass, collective.link(), ranks, rounds * hops, sent);
  }

  static Demand demand(Machine machine, PointToPoint transfer) {
    return demand(machine, KernelClass.TRANSFER, transfer.link(), 2, 1, transfer.bytes());
  }

  private static Demand demand(
      Machine machine,
      KernelClass kernelClass,
      Link link,
      double ranks,
      double steps,
      double sent) {
    double peak = machine.datasheet().bytesPerSecond(link);
    double ramp = Math.sqrt(sent * machine.parameter(Parameter.LINK_RAMP_MIB) * (1 << 20));
    Parameter step = link == Link.WITHIN_NODE ? Parameter.LINK_STEP_US : Parameter.NETWORK_STEP_US;
    // Every byte sent is read from memory, and as many are received and written.
    double dramBytes = 2 * sent;
    return new Demand(
        kernelClass,
        0,
        dramBytes,
        Math.min(CHANNELS, machine.multiprocessors()),
        new Demand.Timing(
            (machine.parameter(Parameter.LINK_START_US) + steps * machine.parameter(step))
                * Machine.MICRO,
            0,
            sent / (machine.parameter(Parameter.LINK_BYTES_PER_CYCLE) * machine.multiprocessors()),
            (sent + ramp) / (peak * efficiency(machine, link, ranks)),
            0,
            sent / peak),
        2 * dramBytes * machine.parameter(Parameter.CHIP_PJ_PER_BYTE) * Machine.PICO,
        (dramBytes * machine.parameter(Parameter.DRAM_PJ_PER_BYTE)
                + sent * machine.parameter(Parameter.LINK_PJ_PER_BYTE))
            * Machine.PICO,
        1);
  }

  private static double efficiency(Machine machine, Link link, double ranks) {
    if (link == Link.BETWEEN_NODES) {
      return machine.parameter(Parameter.NETWORK_EFFICIENCY);
    }
    if (machine.datasheet().hasNvlink()) {
      return machine.parameter(Parameter.NVLINK_EFFICIENCY);
    }
    double doublings = ShapeFeatures.log2(Math.max(2, Math.min(LONGEST_RING, ranks)) / 2);
    return machine.parameter(Parameter.PCIE_EFFICIENCY)
        * StrictMath.pow(machine.parameter(Parameter.PCIE_SHARING), doublings);
  }
}
