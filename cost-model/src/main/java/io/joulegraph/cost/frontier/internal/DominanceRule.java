package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.calculus.internal.HeldDevice;
import io.joulegraph.cost.calculus.internal.TermCost;
import java.util.List;

/**
 * What the operators around a part can make of it, and so when one candidate is sure to be as good
 * as another.
 *
 * @param waitingWatts the most that a second saved can cost, by turning into a second of waiting
 * @param draws which of a candidate's idle draws can be charged later
 * @param overlapped whether it shares its device, and so its operating point
 */
record DominanceRule(double waitingWatts, Draws draws, boolean overlapped) {
  /** Nothing waits for the whole, so plain time and energy decide. */
  static final DominanceRule NONE = new DominanceRule(0, Draws.NONE, false);

  enum Draws {
    NONE,
    TOTAL,
    EACH
  }

  /** Those of one part of {@code whole}, or of its first few parts if {@code part} is the whole. */
  DominanceRule inside(SweepNode whole, SweepNode part) {
    Draws atLeastTotal = draws == Draws.NONE ? Draws.TOTAL : draws;
    double watts = Math.max(waitingWatts, part.mostWaitingWatts());
    return switch (whole.kind) {
      case ELEMENT, SEQUENCE ->
          whole.devices() > 1 ? new DominanceRule(waitingWatts, Draws.EACH, overlapped) : this;
      case OVERLAP ->
          new DominanceRule(Math.max(watts, whole.mostWaitingWatts()), atLeastTotal, true);
      case ACROSS_DEVICES -> new DominanceRule(watts, atLeastTotal, overlapped);
      case TIMELINE -> new DominanceRule(waitingWatts / whole.devices(), Draws.NONE, overlapped);
    };
  }

  /** Candidates compete only with those of the same key. */
  Object key(SweepCandidate candidate) {
    TermCost cost = candidate.cost();
    Object idle =
        switch (draws) {
          case NONE -> 0.0;
          case TOTAL -> cost.idleWatts();
          case EACH -> cost.holds().stream().map(HeldDevice::idleWatts).toList();
        };
    return overlapped ? List.of(idle, candidate.points(), cost.power().mostStaticWatts()) : idle;
  }
}
