package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.calculus.internal.HeldDevice;
import io.joulegraph.cost.calculus.internal.TermCost;
import java.util.List;

/**
 * When one candidate for a part dominates another. That depends on the operators around the part,
 * since time saved there may only turn into waiting.
 *
 * @param waitingWatts the most that a second saved can cost, by turning into a second of waiting
 * @param idleDraws which of a candidate's idle draws can be charged later
 * @param overlapped whether it shares its device, and so its operating point
 */
record DominanceRule(double waitingWatts, IdleDraws idleDraws, boolean overlapped) {
  /** Nothing waits for the whole, so plain time and energy decide. */
  static final DominanceRule NONE = new DominanceRule(0, IdleDraws.NONE, false);

  enum IdleDraws {
    NONE,
    TOTAL,
    EACH
  }

  /** Whether, within this node, energies simply add and time and energy alone decide dominance. */
  boolean isPlainPareto(SweepNode node) {
    return node.drawsNothing()
        ? waitingWatts == 0 && !overlapped && node.kind() != SweepNode.Kind.OVERLAP
        : equals(NONE) && node.devices() == 1;
  }

  /**
   * The rule for one part of {@code whole}, or of its first few parts if {@code part} is the whole.
   */
  DominanceRule inside(SweepNode whole, SweepNode part) {
    IdleDraws atLeastTotal = idleDraws == IdleDraws.NONE ? IdleDraws.TOTAL : idleDraws;
    double watts = Math.max(waitingWatts, part.mostWaitingWatts());
    return switch (whole.kind()) {
      case ELEMENT, SEQUENCE ->
          whole.devices() > 1 ? new DominanceRule(waitingWatts, IdleDraws.EACH, overlapped) : this;
      case OVERLAP ->
          new DominanceRule(Math.max(watts, whole.mostWaitingWatts()), atLeastTotal, true);
      case ACROSS_DEVICES -> new DominanceRule(watts, atLeastTotal, overlapped);
      case TIMELINE ->
          new DominanceRule(waitingWatts / whole.devices(), IdleDraws.NONE, overlapped);
    };
  }

  /** Candidates compete only with those of the same key. */
  Object key(SweepCandidate candidate) {
    TermCost cost = candidate.cost();
    Object idle =
        switch (idleDraws) {
          case NONE -> 0.0;
          case TOTAL -> cost.idleWatts();
          case EACH -> cost.heldDevices().stream().map(HeldDevice::idleWatts).toList();
        };
    return overlapped ? List.of(idle, candidate.points(), cost.power().mostStaticWatts()) : idle;
  }
}
