package io.joulegraph.report.internal.timeline;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.StagePrices;
import io.joulegraph.passes.internal.execute.price.TimedKernel;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.PlannedTask;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.execute.stream.Instruction;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;

/**
 * Draws an estimate's executions one after another: the tasks of each stage and, where they are not
 * too many, the kernels inside them. An execution that runs n times is drawn once, n times as long.
 */
final class TimelineBuilder {
  private static final int MOST_KERNELS = 60_000;
  private static final String KERNELS = "kernels";
  private static final String SIDE_KERNELS = "side stream";

  private final EstimateResult result;

  /** Without a plan there is one task, so its nodes take its lane. */
  private final boolean hasPlan;

  private final List<DeviceTrack> tracks = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private double offset;
  private long runs;

  TimelineBuilder(EstimateResult result) {
    this.result = result;
    hasPlan = result.request().hasPlan();
    for (Stage stage : result.first().stages()) {
      DeviceTrack track =
          new DeviceTrack(
              hasPlan ? stage.device() : stage.prices().device(stage.gpu().id()),
              OptionalDouble.of(stage.prices().model().powerLimitWatts()));
      track.lane(Task.DEFAULT_STREAM, false);
      track.lane(KERNELS, true);
      track.lane(SIDE_KERNELS, true);
      tracks.add(track);
    }
  }

  Timeline build() {
    long kernels =
        result.iterations().stream()
            .flatMap(each -> each.value().tasks().stream())
            .mapToLong(task -> task.work().kernels().size())
            .sum();
    boolean detailed = !hasPlan || kernels <= MOST_KERNELS;
    if (!detailed) {
      notes.add(
          "With "
              + kernels
              + " kernels in all, only tasks are drawn, each at its mean power. Fewer micro-batches show the kernels.");
    }
    if (result.iterations().size() > 1) {
      notes.add(
          "The prefill comes first. Each stretch of decode steps is drawn as one step that lasts as long as they all do.");
    }
    if (result.isPartial()) {
      notes.add("Unpriced nodes are missing.");
    }
    for (Weighted<IterationEstimate> execution : result.iterations()) {
      runs = execution.count();
      add(execution.value(), detailed);
      offset += runs * execution.value().schedule().seconds();
    }
    return new Timeline(
        offset, tracks.stream().map(DeviceTrack::finished).toList(), List.copyOf(notes));
  }

  private void add(IterationEstimate iteration, boolean detailed) {
    for (Stage stage : iteration.stages()) {
      tracks.get(stage.index()).power().idleFrom(offset, stage.device().idleWatts());
    }
    List<Execution> executions = iteration.schedule().executions();
    Map<PricedProgram, Totals> alone = new IdentityHashMap<>();
    for (int index = 0; index < executions.size(); index++) {
      PlannedTask task = iteration.tasks().get(index);
      Execution run = executions.get(index);
      DeviceTrack track = tracks.get(task.stage());
      Totals totals = alone.computeIfAbsent(task.work(), work -> work.term().totals());
      double joules = run.energyJoules() / track.device().replicas();
      if (hasPlan) {
        String kind = WorkKinds.of(task.kind());
        Span span = span(task.task().name(), kind, run.startSeconds(), run.endSeconds(), joules);
        track.lane(task.task().stream(), false).add(span);
      }
      if (detailed && task.task().stream().equals(Task.DEFAULT_STREAM)) {
        // Tasks that run beside this one bear part of its static energy.
        double staticJoules = Math.max(0, joules - totals.dynamicJoules());
        addKernels(iteration, task, run, Units.ratio(staticJoules, totals.staticJoules()));
      } else {
        addPower(
            track,
            run.startSeconds(),
            totals.seconds(),
            totals.staticJoules(),
            totals.dynamicJoules());
      }
    }
  }

  private void addKernels(
      IterationEstimate iteration, PlannedTask task, Execution run, double staticShare) {
    DeviceTrack track = tracks.get(task.stage());
    List<TimedKernel> kernels = new ArrayList<>(task.work().kernels());
    if (task.work().hostWait().isPresent()) {
      Term.Leaf wait = task.work().hostWait().get();
      Instruction.Run pause =
          Instruction.Run.overhead(wait.name(), Purpose.HOST, StagePrices.PAUSE, 1);
      double start = task.work().seconds() - wait.signature().seconds();
      kernels.add(TimedKernel.of(pause, wait, 1, start, false));
      notes.add(
          "The time spent " + wait.name() + " lies between the kernels, but is drawn after them.");
    }
    int lastStep = -1;
    for (TimedKernel kernel : kernels) {
      int step = kernel.run().step();
      if (step >= 0 && iteration.step(step).executions() > 1) {
        notes.add("All runs of a node in a loop are drawn as one.");
      }
      double start = run.startSeconds() + kernel.startSeconds();
      if (kernel.seconds() > 0) {
        String kind =
            step >= 0
                ? WorkKinds.of(iteration.step(step).lowering())
                : UserText.spelling(kernel.run().purpose().kind());
        double joules = staticShare * kernel.staticJoules() + kernel.dynamicJoules();
        Span span = span(kernel.run().name(), kind, start, start + kernel.seconds(), joules);
        List<Span> lane =
            hasPlan
                ? track.lane(kernel.onSideStream() ? SIDE_KERNELS : KERNELS, true)
                : track.lane(Task.DEFAULT_STREAM, false);
        boolean sameNode = !hasPlan && step >= 0 && step == lastStep;
        lane.add(sameNode ? lane.remove(lane.size() - 1).followedBy(span) : span);
        lastStep = step;
      }
      double staticJoules = kernel.signature().staticWatts() * kernel.seconds();
      addPower(track, start, kernel.seconds(), staticJoules, kernel.dynamicJoules());
    }
  }

  private Span span(String name, String kind, double start, double end, double joules) {
    return new Span(name, kind, offset + runs * start, offset + runs * end, runs * joules);
  }

  private void addPower(
      DeviceTrack track, double start, double seconds, double staticJoules, double dynamicJoules) {
    track
        .power()
        .add(offset + runs * start, runs * seconds, runs * staticJoules, runs * dynamicJoules);
  }
}
