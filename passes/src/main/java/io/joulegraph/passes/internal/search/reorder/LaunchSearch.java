package io.joulegraph.passes.internal.search.reorder;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.search.rank.Candidate;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;

/** Prices a plan at each launch timing of its collectives. Their SMs stay as the plan has them. */
final class LaunchSearch {
  private static final List<Integer> KERNELS = List.of(0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64);

  private LaunchSearch() {}

  /** The timings that suit the model and its memory, and cost otherwise than any before them. */
  static List<Candidate> run(Engine engine, EstimateResult given, Deadline deadline) {
    List<Plan.Communication> all = timings(given.plan());
    List<Candidate> found = new ArrayList<>();
    Set<List<Float>> seen = new HashSet<>(Set.of(cost(given)));
    Set<Integer> unsuitable = new HashSet<>();
    for (int i = 0; i < all.size() && deadline.allows("timings", (double) i / all.size()); i++) {
      Plan.Communication timing = all.get(i);
      if (unsuitable.contains(timing.nanoBatches())) {
        continue;
      }
      try {
        EstimateResult estimate =
            engine.estimate(given.request().proposing(given.plan().with(timing)));
        if ((estimate.fits() || !given.fits()) && seen.add(cost(estimate))) {
          found.add(Candidate.of(name(timing), estimate, given));
        }
      } catch (ImpossiblePlan e) {
        // Such as nano-batches of a micro-batch that cannot be halved.
        unsuitable.add(timing.nanoBatches());
      }
    }
    return found;
  }

  /** In single precision, so that sums which differ only by rounding are one. */
  private static List<Float> cost(EstimateResult estimate) {
    return List.of((float) estimate.energyJoules(), (float) estimate.seconds());
  }

  private static List<Plan.Communication> timings(Plan plan) {
    Plan.Communication own = plan.communication();
    Plan.Sizes sizes = plan.sizes();
    List<Plan.Communication> all = new ArrayList<>();
    if (sizes.gpus() > 1) {
      all.add(own.timed(true, 1, OptionalInt.empty()));
      all.add(own.timed(false, 1, OptionalInt.empty()));
    }
    // Only collectives inside a layer can hide behind another nano-batch.
    if (sizes.splitsLayers()) {
      int parts = Math.max(2, own.nanoBatches());
      all.add(own.timed(true, parts, OptionalInt.empty()));
      KERNELS.forEach(count -> all.add(own.timed(true, parts, OptionalInt.of(count))));
    }
    all.remove(own);
    return all;
  }

  private static String name(Plan.Communication timing) {
    if (timing.nanoBatches() == 1) {
      return timing.overlap() ? "overlap, whole micro-batches" : "no overlap";
    }
    String start = timing.nanoBatches() + " nano-batches, launch ";
    if (timing.launchAfter().isEmpty()) {
      return start + "as late as hides it";
    }
    int kernels = timing.launchAfter().getAsInt();
    return start + "after " + kernels + (kernels == 1 ? " kernel" : " kernels");
  }
}
