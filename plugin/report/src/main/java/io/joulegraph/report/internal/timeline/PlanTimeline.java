package io.joulegraph.report.internal.timeline;

import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.overlap.Charge;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.routine.Purpose;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.PlannedTask;
import io.joulegraph.passes.internal.schedule.Stage;
import io.joulegraph.report.internal.Units;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** The tasks of a plan's stages and, where they are not too many, the kernels inside them. */
final class PlanTimeline {
  private static final int MOST_KERNELS = 60_000;
  private static final String KERNELS = "kernels";
  private static final String SIDE_KERNELS = "side stream";

  private PlanTimeline() {}

  /** The nodes are those of {@link PlanEstimate#byNode}. */
  static Timeline of(PlanEstimate plan, List<NodeEstimate> nodes) {
    List<Track> tracks = plan.stages().stream().map(PlanTimeline::track).toList();
    long kernels = plan.tasks().stream().mapToLong(task -> task.work().charges().size()).sum();
    List<Execution> executions = plan.schedule().executions();
    Map<PricedRoutine, Totals> alone = new IdentityHashMap<>();
    for (int index = 0; index < executions.size(); index++) {
      PlannedTask task = plan.tasks().get(index);
      Execution run = executions.get(index);
      Track track = tracks.get(task.stage());
      Totals totals = alone.computeIfAbsent(task.work(), work -> work.term().totals());
      Span span =
          new Span(
              task.task().name(),
              Kinds.of(task.kind()),
              run.startSeconds(),
              run.endSeconds(),
              run.energyJoules() / track.device().replicas());
      track.lane(task.task().stream(), false).add(span);
      if (kernels <= MOST_KERNELS && task.task().stream().equals(Task.DEFAULT_STREAM)) {
        addKernels(track, span, task.work(), totals, nodes);
      } else {
        track
            .power()
            .add(
                span.startSeconds(),
                totals.seconds(),
                totals.staticJoules(),
                totals.dynamicJoules());
      }
    }
    return new Timeline(
        plan.schedule().seconds(),
        tracks.stream().map(Track::finished).toList(),
        kernels <= MOST_KERNELS
            ? List.of()
            : List.of(
                "With "
                    + kernels
                    + " kernels in all, only tasks are drawn, each at its mean power. Fewer micro-batches show the kernels."));
  }

  private static Track track(Stage stage) {
    Track track =
        new Track(stage.device(), OptionalDouble.of(stage.prices().model().powerLimitWatts()));
    track.lane(Task.DEFAULT_STREAM, false);
    track.lane(KERNELS, true);
    track.lane(SIDE_KERNELS, true);
    return track;
  }

  private static void addKernels(
      Track track, Span task, PricedRoutine work, Totals alone, List<NodeEstimate> nodes) {
    // Tasks that run beside this one bear part of its static energy.
    double kept =
        Units.ratio(Math.max(0, task.joules() - alone.dynamicJoules()), alone.staticJoules());
    for (Charge charge : work.charges()) {
      double start = task.startSeconds() + charge.startSeconds();
      String kind =
          charge.purpose() == Purpose.MODEL && charge.step() >= 0
              ? Kinds.of(nodes.get(charge.step()))
              : UserText.spelling(charge.purpose().kind());
      if (charge.seconds() > 0) {
        track
            .lane(charge.aside() ? SIDE_KERNELS : KERNELS, true)
            .add(
                new Span(
                    charge.name(),
                    kind,
                    start,
                    start + charge.seconds(),
                    kept * charge.staticJoules() + charge.dynamicJoules()));
      }
      track
          .power()
          .add(
              start,
              charge.seconds(),
              charge.signature().staticWatts() * charge.seconds(),
              charge.dynamicJoules());
    }
  }
}
