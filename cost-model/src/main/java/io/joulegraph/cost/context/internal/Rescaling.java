package io.joulegraph.cost.context.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermFold;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Scales the leaves of a term so that the whole goes from one signature to another. */
public final class Rescaling {
  private Rescaling() {}

  public static Term of(Term work, Signature before, Signature after, boolean characterised) {
    if (work instanceof Term.Leaf leaf) {
      return new Term.Leaf(leaf.name(), after, characterised || leaf.inContext());
    }
    double time = ratio(after.seconds(), before.seconds());
    double dynamic = ratio(after.dynamicJoules(), before.dynamicJoules());
    Set<String> old = new HashSet<>();
    before.modelError().forEach(error -> old.add(error.factor()));
    List<Sensitivity> added =
        after.modelError().stream().filter(error -> !old.contains(error.factor())).toList();
    return TermFold.rewrite(
        work,
        term -> {
          if (term instanceof Term.Idle idle) {
            return new Term.Idle(after.staticWatts(), idle.seconds() * time, idle.modelError());
          }
          if (!(term instanceof Term.Leaf leaf)) {
            return term;
          }
          Signature part = leaf.signature();
          List<Sensitivity> error = new ArrayList<>(scaled(part.modelError(), time, dynamic));
          error.addAll(
              scaled(
                  added,
                  ratio(part.seconds(), before.seconds()),
                  ratio(part.dynamicJoules(), before.dynamicJoules())));
          return new Term.Leaf(
              leaf.name(),
              new Signature(
                  after.staticWatts(),
                  part.seconds() * time,
                  part.dynamicJoules() * dynamic,
                  part.timeVariance(),
                  part.dynamicVariance(),
                  error,
                  part.source()),
              characterised || leaf.inContext());
        });
  }

  /** The signature with other components. Its noise stays, and its model error keeps its share. */
  public static Signature changed(Signature old, double watts, double seconds, double joules) {
    return new Signature(
        watts,
        seconds,
        joules,
        old.timeVariance(),
        old.dynamicVariance(),
        scaled(old.modelError(), ratio(seconds, old.seconds()), ratio(joules, old.dynamicJoules())),
        old.source());
  }

  private static List<Sensitivity> scaled(List<Sensitivity> errors, double time, double dynamic) {
    if (time == 1 && dynamic == 1) {
      return errors;
    }
    return errors.stream()
        .map(
            each ->
                new Sensitivity(
                    each.factor(),
                    each.staticWatts(),
                    each.seconds() * time,
                    each.dynamicJoules() * dynamic))
        .toList();
  }

  /** By how much a component changed; not at all if it was zero. */
  public static double ratio(double value, double whole) {
    return whole > 0 ? value / whole : 1;
  }
}
