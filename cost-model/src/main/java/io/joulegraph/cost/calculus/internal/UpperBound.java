package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Replaces uncertain values with exact ones at the top of their intervals. */
public final class UpperBound {
  private final double multiplier;
  private final ErrorFactors factors = new ErrorFactors();

  /** Equal static powers are raised alike, so that elements which overlap still may. */
  private final Map<Double, Double> staticMargins = new HashMap<>();

  public UpperBound(List<Term> terms, Confidence confidence) {
    multiplier = confidence.multiplier();
    TermFold.forEach(new Term.Sequence(terms), this::noteStaticPower);
  }

  private void noteStaticPower(Term term) {
    if (term instanceof Term.Leaf leaf) {
      note(leaf.signature().staticWatts(), leaf.signature().modelError());
    } else if (term instanceof Term.Idle idle) {
      note(idle.staticWatts(), idle.modelError());
    }
  }

  private void note(double watts, List<Sensitivity> error) {
    staticMargins.merge(watts, margin(0, error, Sensitivity::staticWatts), Math::max);
  }

  public Term of(Term root) {
    return TermFold.rewrite(root, this::raise);
  }

  public Device of(Device device) {
    double margin =
        Math.max(
            staticMargins.getOrDefault(device.idleWatts(), 0.0),
            margin(0, device.modelError(), Sensitivity::staticWatts));
    return Device.of(device.name(), device.idleWatts() + margin).withReplicas(device.replicas());
  }

  private Term raise(Term term) {
    if (term instanceof Term.Leaf leaf) {
      Signature old = leaf.signature();
      List<Sensitivity> error = old.modelError();
      double seconds = old.seconds() + margin(old.timeVariance(), error, Sensitivity::seconds);
      double joules =
          old.dynamicJoules() + margin(old.dynamicVariance(), error, Sensitivity::dynamicJoules);
      Signature raised =
          new Signature(raised(old.staticWatts()), seconds, joules, 0, 0, List.of(), old.source());
      return new Term.Leaf(leaf.name(), raised, leaf.inContext());
    } else if (term instanceof Term.Idle idle) {
      return Term.idle(raised(idle.staticWatts()), idle.seconds());
    }
    return term instanceof Term.Timeline timeline
        ? timeline.body().on(of(timeline.device()))
        : term;
  }

  private double raised(double watts) {
    return watts + staticMargins.getOrDefault(watts, 0.0);
  }

  private double margin(
      double noiseVariance, List<Sensitivity> error, ToDoubleFunction<Sensitivity> component) {
    return multiplier * Math.sqrt(noiseVariance + factors.vector(error, component).variance());
  }
}
