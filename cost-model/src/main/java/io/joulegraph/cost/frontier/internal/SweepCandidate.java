package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.frontier.Frontier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * One way to run a part of a sweep.
 *
 * @param points the operating points that it names; two stand for any greater number
 */
public record SweepCandidate(Term term, TermCost cost, Set<String> points, Trail trail) {
  public double seconds() {
    return cost.seconds();
  }

  public double joules() {
    return cost.energyJoules();
  }

  /** Whether it keeps one device-wide point throughout, as anything in an overlap must. */
  boolean steady() {
    return points.size() <= 1 && cost.power().level();
  }

  Set<String> pointsWith(SweepCandidate other) {
    if (points.size() > 1 || points.containsAll(other.points)) {
      return points;
    }
    Set<String> both = new HashSet<>(points);
    both.addAll(other.points);
    return both;
  }

  /** The choices made so far. Candidates share them, so extending one takes constant time. */
  public sealed interface Trail {
    default List<Frontier.Choice> choices() {
      List<Frontier.Choice> choices = new ArrayList<>();
      Deque<Trail> pending = new ArrayDeque<>(List.of(this));
      while (!pending.isEmpty()) {
        Trail next = pending.pop();
        if (next instanceof Both both) {
          pending.push(both.second());
          pending.push(both.first());
        } else {
          choices.add(((One) next).choice());
        }
      }
      return Collections.unmodifiableList(choices);
    }
  }

  record One(Frontier.Choice choice) implements Trail {}

  record Both(Trail first, Trail second) implements Trail {}
}
