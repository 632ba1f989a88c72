package io.joulegraph.passes.internal.reorder;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.passes.internal.decide.Alternative;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.Planner;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;

/** Prices a plan at each launch timing of its collectives. Their SMs stay as the plan has them. */
public final class LaunchSearch {
  private static final List<Integer> KERNELS = List.of(0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64);

  /** A plan, and what it costs against the given one. */
  public record Timing(Plan plan, Alternative alternative, long peakBytes) {}

  private LaunchSearch() {}

  /** The timings that suit the model and its memory, and cost otherwise than any before them. */
  public static List<Timing> run(
      Planner planner,
      PlanEstimate given,
      List<StageGpu> hardware,
      Confidence confidence,
      Deadline deadline) {
    List<Plan.Communication> all = timings(given.plan());
    List<Timing> found = new ArrayList<>();
    Set<List<Float>> seen = new HashSet<>(Set.of(cost(given)));
    Set<Integer> unsuitable = new HashSet<>();
    for (int i = 0; i < all.size() && deadline.allows("timings", (double) i / all.size()); i++) {
      Plan.Communication timing = all.get(i);
      if (unsuitable.contains(timing.nanoBatches())) {
        continue;
      }
      try {
        PlanEstimate estimate = planner.estimate(given.plan().with(timing), hardware);
        if ((estimate.fits() || !given.fits()) && seen.add(cost(estimate))) {
          found.add(
              new Timing(
                  estimate.plan(),
                  Alternative.of(name(timing), estimate.totals(), given.totals(), confidence),
                  estimate.stages().stream()
                      .mapToLong(stage -> stage.memory().totalBytes())
                      .max()
                      .orElse(0)));
        }
      } catch (ImpossiblePlan e) {
        // Such as nano-batches of a micro-batch that cannot be halved.
        unsuitable.add(timing.nanoBatches());
      }
    }
    return found;
  }

  /** In single precision, so that sums which differ only by rounding are one. */
  private static List<Float> cost(PlanEstimate estimate) {
    return List.of(
        (float) estimate.schedule().energyJoules(), (float) estimate.schedule().seconds());
  }

  private static List<Plan.Communication> timings(Plan plan) {
    Plan.Communication own = plan.communication();
    Plan.Sizes sizes = plan.sizes();
    List<Plan.Communication> all = new ArrayList<>();
    if (sizes.gpus() > 1) {
      all.add(timing(own, true, 1, OptionalInt.empty()));
      all.add(timing(own, false, 1, OptionalInt.empty()));
    }
    // Only collectives inside a layer can hide behind another nano-batch.
    if (sizes.tensor() > 1 || sizes.expert() > 1 || sizes.context() > 1) {
      int parts = Math.max(2, own.nanoBatches());
      all.add(timing(own, true, parts, OptionalInt.empty()));
      KERNELS.forEach(count -> all.add(timing(own, true, parts, OptionalInt.of(count))));
    }
    all.remove(own);
    return all;
  }

  private static Plan.Communication timing(
      Plan.Communication own, boolean overlap, int nanoBatches, OptionalInt launchAfter) {
    return new Plan.Communication(
        overlap, nanoBatches, own.multiprocessors(), launchAfter, own.gpusPerNode());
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
