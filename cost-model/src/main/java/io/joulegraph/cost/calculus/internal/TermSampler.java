package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.cost.calculus.Term;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;

/**
 * Simulates runs of a term. A part with no maximum in it is exactly Gaussian, and is drawn whole.
 * So is a long repeat, which is nearly Gaussian, and whatever lies beyond a fixed number of steps.
 */
public final class TermSampler {
  private static final int LONG_REPEAT = 32;
  private static final int MOST_STEPS = 5_000;

  private final TermEvaluator evaluator = new TermEvaluator();
  private final IdentityHashMap<Term, Boolean> withMaximum = new IdentityHashMap<>();
  private final List<Step> steps = new ArrayList<>();
  private final TermCost whole;

  /**
   * A part of the term. Its parent comes before it.
   *
   * @param watts the joules that each second of its time adds beyond what its own parts count
   * @param parts how many parts it was split into; none when it is drawn whole
   */
  private record Step(Term term, TermCost cost, int parent, double watts, int parts) {
    boolean parallel() {
      return term instanceof Term.Overlap || term instanceof Term.AcrossDevices;
    }
  }

  public TermSampler(Term root) {
    whole = evaluator.cost(root);
    steps.add(new Step(root, whole, -1, 0, 0));
    for (int i = 0; i < steps.size(); i++) {
      split(i);
    }
  }

  private void split(int index) {
    Step step = steps.get(index);
    List<Term> parts = hasMaximum(step.term) ? parts(step.term) : List.of();
    if (parts.isEmpty() || steps.size() + parts.size() > MOST_STEPS) {
      return;
    }
    double watts = step.watts + (step.parallel() ? heldWatts(step.term, step.cost) : 0);
    steps.set(index, new Step(step.term, step.cost, step.parent, watts, parts.size()));
    for (Term part : parts) {
      TermCost cost = evaluator.cost(part);
      double own =
          step.parallel()
              ? -heldWatts(step.term, cost)
              : SequentialComposition.waitingWatts(cost, step.cost.heldDevices());
      steps.add(new Step(part, cost, index, own, 0));
    }
  }

  private static double heldWatts(Term operator, TermCost cost) {
    return operator instanceof Term.Overlap && !cost.heldDevices().isEmpty()
        ? cost.heldDevices().get(0).replicas() * cost.power().mostStaticWatts()
        : cost.idleWatts();
  }

  private List<Term> parts(Term term) {
    if (term instanceof Term.Repeat repeat) {
      return repeat.count() < LONG_REPEAT
          ? Collections.nCopies((int) repeat.count(), repeat.body())
          : List.of();
    }
    if (replicas(term) > 1) {
      return List.of();
    }
    if (!(term instanceof Term.Sequence sequence)
        || evaluator.cost(term).heldDevices().size() > 1) {
      return TermFold.parts(term);
    }
    // On one device order does not matter, so all the Gaussian parts are drawn as one.
    List<Term> parts = new ArrayList<>();
    List<Term> gaussian = new ArrayList<>();
    for (Term part : sequence.parts()) {
      (hasMaximum(part) ? parts : gaussian).add(part);
    }
    parts.add(new Term.Sequence(gaussian));
    return parts;
  }

  private boolean hasMaximum(Term root) {
    return TermFold.over(root, TermFold::parts, TermSampler::hasMaximum, withMaximum);
  }

  private static boolean hasMaximum(Term term, List<Boolean> inParts) {
    boolean parallel = inParts.size() > 1 && !(term instanceof Term.Sequence);
    return parallel || replicas(term) > 1 || inParts.contains(true);
  }

  private static long replicas(Term term) {
    return term instanceof Term.Timeline timeline ? timeline.device().replicas() : 1;
  }

  public Samples sample(int count, long seed) {
    // Model error reaches the energy through the times of the steps, and directly.
    ErrorVector.Sum direct = new ErrorVector.Sum();
    direct.add(1, whole.energyError());
    for (Step step : steps) {
      direct.add(-step.watts, step.cost.timeError());
    }
    ErrorVector vector = direct.take();
    return new SortedSamples(count, seed, random -> run(vector, random));
  }

  private SortedSamples.Run run(ErrorVector direct, Random random) {
    double[] factorDraws = evaluator.factors().draw(random);
    double[] seconds = new double[steps.size()];
    double joules = whole.energyJoules() + direct.at(factorDraws);
    for (int i = steps.size() - 1; i >= 0; i--) {
      Step step = steps.get(i);
      if (step.parts == 0) {
        NoiseMoments noise = step.cost.noise();
        double jitter = jitter(step, random);
        seconds[i] =
            Math.max(0, step.cost.seconds() + jitter + step.cost.timeError().at(factorDraws));
        joules += noise.drawJoules(jitter, random);
      }
      joules += step.watts * (seconds[i] - step.cost.seconds());
      if (step.parent >= 0) {
        double before = seconds[step.parent];
        seconds[step.parent] =
            steps.get(step.parent).parallel() ? Math.max(before, seconds[i]) : before + seconds[i];
      }
    }
    return new SortedSamples.Run(joules, seconds[0]);
  }

  private double jitter(Step step, Random random) {
    return step.term instanceof Term.Timeline timeline
        ? evaluator.cost(timeline.body()).noise().drawSeconds(replicas(timeline), random)
        : step.cost.noise().drawSeconds(1, random);
  }
}
