package io.joulegraph.passes.internal.context;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.context.internal.mechanism.ContentionMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.overlap.Charge;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.PlannedTask;
import io.joulegraph.passes.internal.schedule.Stage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/**
 * One iteration of a plan, composed in context. Each task is one element, so what acts between
 * tasks is added: heat, and a power limit that rests in bubbles. Caches and contention act within a
 * task, where its prices already hold them.
 */
public record PlanInContext(PlanEstimate estimate, ContextSummary summary) {
  /** Every run of a kernel gets a signature of its own, and all of them are kept. */
  private static final long MOST_KERNELS = 1_000_000;

  /** The given estimate is one without context. */
  public static PlanInContext of(PlanEstimate plain, Regime regime, Confidence confidence) {
    long kernels = plain.tasks().stream().mapToLong(task -> task.work().charges().size()).sum();
    if (kernels > MOST_KERNELS) {
      throw new BadInputException(
          "--context follows at most "
              + MOST_KERNELS
              + " kernels through a plan, and this one has "
              + kernels
              + ". Use fewer micro_batches, or leave out --context.");
    }
    Map<String, Hardware> hardware = new HashMap<>();
    plain.stages().forEach(stage -> hardware.put(stage.device().name(), hardware(plain, stage)));
    Hardware first = Hardware.of(plain.stages().get(0).gpu());
    Environment environment =
        Environment.of(
                first,
                Mechanism.installed().stream()
                    .filter(mechanism -> !mechanism.name().equals(ContentionMechanism.NAME))
                    .toList())
            .with(hardware);
    Map<String, Activity> activities = activities(plain);
    Evaluation evaluation =
        environment.evaluate(
            plain.schedule(), task -> requireNonNull(activities.get(task.name())), regime);
    return new PlanInContext(
        realised(plain, evaluation),
        ContextSummary.of(
            regime,
            plain.schedule().energyJoules(),
            environment,
            evaluation,
            List.of(),
            confidence,
            List.of(
                regime == Regime.COLD
                    ? "One iteration from ambient temperature, with a rested power limit, but no start-up work."
                    : "The signatures already hold a sustained loop, so only changes within one iteration are added.",
                "Context acts between the tasks of a plan, not between the kernels of one.",
                PassInContext.priors(first))));
  }

  /** A loop of this iteration holds each stage at the temperature that it was priced at. */
  private static Hardware hardware(PlanEstimate plain, Stage stage) {
    double seconds = plain.schedule().seconds() * (double) stage.device().replicas();
    return ThermalMechanism.settlingAt(
        Hardware.of(stage.gpu())
            .with(Context.TEMPERATURE_C, stage.prices().model().temperatureCelsius()),
        seconds > 0 ? plain.joules(stage) / seconds : 0);
  }

  private static Map<String, Activity> activities(PlanEstimate plain) {
    List<Prices> rested = plain.stages().stream().map(stage -> stage.prices().rested()).toList();
    Map<PricedRoutine, Activity> alike = new IdentityHashMap<>();
    Map<String, Activity> byName = new HashMap<>();
    for (PlannedTask task : plain.tasks()) {
      Prices held = plain.stages().get(task.stage()).prices().model();
      Activity one =
          alike.computeIfAbsent(
              task.work(), work -> activity(task, held, rested.get(task.stage())));
      String name = task.task().name();
      byName.put(name, new Activity(name, one.type(), one.signature(), one.trace()));
    }
    return byName;
  }

  private static Activity activity(PlannedTask task, Prices held, Prices rested) {
    Signature signature = task.task().work().totals().signature();
    return Activity.of(
        UserText.spelling(task.kind()),
        signature,
        held.throttled() && signature.seconds() > 0
            ? PassInContext.rested(
                Trace.EMPTY, signature, task.work().routine().workload(), held, rested)
            : Trace.EMPTY);
  }

  private static PlanEstimate realised(PlanEstimate plain, Evaluation evaluation) {
    Schedule schedule = evaluation.schedule();
    List<Stage> stages =
        plain.stages().stream()
            .map(
                stage ->
                    new Stage(
                        stage.index(),
                        schedule.devices().get(stage.index()),
                        stage.chunks(),
                        stage.prices(),
                        stage.memory()))
            .toList();
    List<PlannedTask> tasks = new ArrayList<>();
    for (Execution execution : schedule.executions()) {
      PlannedTask old = plain.tasks().get(tasks.size());
      PricedRoutine work =
          rescaled(old.work(), execution.task(), evaluation.elements().get(tasks.size()));
      tasks.add(new PlannedTask(execution.task(), old.stage(), old.kind(), old.turn(), work));
    }
    return plain.with(stages, tasks);
  }

  /** The kernels of a task all change in the same proportion. */
  private static PricedRoutine rescaled(PricedRoutine work, Task task, Evaluation.Realised found) {
    Signature before = found.activity().signature();
    Signature after = found.signature();
    double time = Rescaling.ratio(after.seconds(), before.seconds());
    double dynamic = Rescaling.ratio(after.dynamicJoules(), before.dynamicJoules());
    return new PricedRoutine(
        work.routine(),
        task.work(),
        time * work.seconds(),
        work.charges().stream()
            .map(
                charge ->
                    new Charge(
                        charge.name(),
                        charge.step(),
                        charge.purpose(),
                        Rescaling.changed(
                            charge.signature(),
                            after.staticWatts(),
                            time * charge.signature().seconds(),
                            dynamic * charge.signature().dynamicJoules()),
                        charge.count(),
                        time * charge.startSeconds(),
                        time * charge.staticSeconds(),
                        charge.aside()))
            .toList(),
        work.readySeconds().stream().map(seconds -> time * seconds).toList());
  }
}
