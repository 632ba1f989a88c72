package io.joulegraph.passes.internal.frontier;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.cost.schedule.internal.file.TaskFileWriter;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.PlannedTask;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * A plan with one setting throughout an iteration, and its estimate.
 *
 * @param hardware that of each stage
 */
record PlanSetting(
    List<StageGpu> hardware, PlanEstimate estimate, Map<PricedRoutine, Signature> signatures) {
  PlanSetting(List<StageGpu> hardware, PlanEstimate estimate) {
    this(hardware, estimate, new IdentityHashMap<>());
  }

  double seconds() {
    return estimate.schedule().seconds();
  }

  double joules() {
    return estimate.schedule().energyJoules();
  }

  Plan.Communication communication() {
    return estimate.plan().communication();
  }

  String clock(int stage) {
    StageGpu gpu = hardware.get(stage);
    return Settings.plain(gpu.point().clockMhz().orElse(gpu.gpu().boostClockMhz()));
  }

  private String powerLimit(int stage) {
    StageGpu gpu = hardware.get(stage);
    return Settings.plain(gpu.point().powerLimitWatts().orElse(gpu.gpu().powerLimitWatts()));
  }

  /** One value where all stages have the same. */
  private String byStage(IntFunction<String> value) {
    List<String> values = IntStream.range(0, hardware.size()).mapToObj(value).toList();
    return Set.copyOf(values).size() == 1 ? values.get(0) : String.join(",", values);
  }

  /** A task of this setting as an option on a device with that idle draw. */
  Option option(PlannedTask task, double idleWatts) {
    Signature own =
        signatures.computeIfAbsent(task.work(), work -> work.term().totals().signature());
    return Option.of(
        clock(task.stage()) + " MHz" + communicationInWords(), drawing(own, idleWatts));
  }

  /**
   * The same energy with that static power, and the difference counted as dynamic. Tasks of any
   * clock can then overlap a transfer, whose static power must be theirs.
   */
  private static Signature drawing(Signature own, double watts) {
    double extra = own.staticWatts() - watts;
    return new Signature(
        watts,
        own.seconds(),
        Math.max(0, own.dynamicJoules() + extra * own.seconds()),
        own.timeVariance(),
        own.dynamicVariance(),
        own.modelError().stream()
            .map(
                error ->
                    new Sensitivity(
                        error.factor(),
                        error.staticWatts(),
                        error.seconds(),
                        error.dynamicJoules() + extra * error.seconds()))
            .toList(),
        own.source());
  }

  private String communicationInWords() {
    Plan.Communication communication = communication();
    return (communication.multiprocessors().isPresent()
            ? ", " + communication.multiprocessors().getAsInt() + " SMs"
            : "")
        + (communication.nanoBatches() > 1
            ? ", " + communication.nanoBatches() + " nano-batches"
            : "")
        + (communication.launchAfter().isPresent()
            ? ", launch after " + communication.launchAfter().getAsInt()
            : "");
  }

  /** The iteration's devices and tasks, with those transitions. */
  ScheduleSpec description(Map<String, Term> transitions) {
    return new ScheduleSpec(
        estimate.schedule().devices(),
        estimate.tasks().stream().map(PlannedTask::task).toList(),
        List.of(),
        transitions);
  }

  double idleWatts(int stage) {
    return estimate.stages().get(stage).device().idleWatts();
  }

  FrontierPoint point() {
    Map<String, String> choices = new LinkedHashMap<>();
    choices.put("clock_mhz", byStage(this::clock));
    choices.put("power_limit_w", byStage(this::powerLimit));
    choices.put(PlanKey.NANO_BATCHES.key(), Integer.toString(communication().nanoBatches()));
    communication()
        .multiprocessors()
        .ifPresent(count -> choices.put(PlanKey.COMMUNICATION_SMS.key(), Integer.toString(count)));
    communication()
        .launchAfter()
        .ifPresent(
            count -> choices.put(PlanKey.LAUNCH_AFTER_KERNELS.key(), Integer.toString(count)));
    String summary =
        byStage(this::clock) + " MHz, " + byStage(this::powerLimit) + " W" + communicationInWords();
    return new FrontierPoint(
        seconds(), joules(), joules(), 1, estimate::totals, () -> choices, summary, this::taskFile);
  }

  private String taskFile() {
    List<Option> options =
        estimate.tasks().stream().map(task -> option(task, idleWatts(task.stage()))).toList();
    return TaskFileWriter.text(
        new TunableSchedule(description(Map.of()), options.stream().map(List::of).toList()),
        options);
  }
}
