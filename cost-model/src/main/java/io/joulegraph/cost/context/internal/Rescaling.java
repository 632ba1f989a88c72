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
    double watts = after.staticWatts();
    Set<String> old = new HashSet<>();
    before.modelError().forEach(error -> old.add(error.factor()));
    List<Sensitivity> added =
        after.modelError().stream().filter(error -> !old.contains(error.factor())).toList();
    return TermFold.rewrite(
        work,
        term -> {
          if (term instanceof Term.Idle idle) {
            return new Term.Idle(watts, idle.seconds() * time, idle.modelError());
          }
          if (!(term instanceof Term.Leaf leaf)) {
            return term;
          }
          Signature part = leaf.signature();
          List<Sensitivity> error = new ArrayList<>(scaled(part.modelError(), time, dynamic));
          error.addAll(inProportion(added, before, part.seconds(), part.dynamicJoules()));
          Signature changed =
              with(part, watts, part.seconds() * time, part.dynamicJoules() * dynamic, error);
          return new Term.Leaf(leaf.name(), changed, characterised || leaf.inContext());
        });
  }

  /** The signature with other components. Its noise stays, and its model error keeps its share. */
  public static Signature changed(Signature old, double watts, double seconds, double joules) {
    return with(old, watts, seconds, joules, inProportion(old.modelError(), old, seconds, joules));
  }

  public static List<Sensitivity> scaled(List<Sensitivity> errors, double time, double dynamic) {
    if (time == 1 && dynamic == 1) {
      return errors;
    }
    List<Sensitivity> scaled = new ArrayList<>(errors.size());
    for (Sensitivity each : errors) {
      double joules = each.dynamicJoules() * dynamic;
      scaled.add(new Sensitivity(each.factor(), each.staticWatts(), each.seconds() * time, joules));
    }
    return scaled;
  }

  private static List<Sensitivity> inProportion(
      List<Sensitivity> errors, Signature whole, double seconds, double joules) {
    return scaled(errors, ratio(seconds, whole.seconds()), ratio(joules, whole.dynamicJoules()));
  }

  /** Other components and another model error, with the old noise and source. */
  public static Signature with(
      Signature old, double watts, double seconds, double joules, List<Sensitivity> error) {
    return new Signature(
        watts, seconds, joules, old.timeVariance(), old.dynamicVariance(), error, old.source());
  }

  /** By how much a component changed; not at all if it was zero. */
  public static double ratio(double value, double whole) {
    return whole > 0 ? value / whole : 1;
  }
}
