package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.calculus.internal.TermEvaluator;
import java.util.HashSet;
import java.util.Set;

/**
 * One choice of options for a part of a sweep.
 *
 * @param points the operating points that it names; two stand for any greater number
 */
public record SweepCandidate(Term term, TermCost cost, Set<String> points) {
  public double seconds() {
    return cost.seconds();
  }

  public double joules() {
    return cost.energyJoules();
  }

  SweepCandidate on(Device device, TermEvaluator evaluator) {
    return new SweepCandidate(term.on(device), evaluator.on(device, cost), points);
  }

  /** Whether it keeps one operating point and static power, as anything in an overlap must. */
  boolean hasOneOperatingPoint() {
    return points.size() <= 1 && cost.power().isUniform();
  }

  Set<String> pointsWith(SweepCandidate other) {
    if (points.size() > 1 || points.containsAll(other.points)) {
      return points;
    }
    Set<String> both = new HashSet<>(points);
    both.addAll(other.points);
    return both;
  }
}
