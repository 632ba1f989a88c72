package io.joulegraph.passes.internal.execute.context;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.context.internal.mechanism.ContentionMechanism;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.TimedKernel;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.PlannedTask;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Reprices a scheduled iteration for its context. The elements are the nodes of a plain kernel
 * sequence, and otherwise the tasks: caches and contention then act inside a task, whose prices
 * already hold them, and what is added is heat and a power limit that rests in bubbles.
 */
public final class ContextTransform {
  /** Every launch gets a signature of its own, and all of them are kept. */
  private static final long MOST_KERNELS = 1_000_000;

  private ContextTransform() {}

  /**
   * The iteration must have been priced without context.
   *
   * @param model gives the node order that the signatures hold for
   */
  public static IterationEstimate apply(
      IterationEstimate plain, Model model, Regime regime, Confidence confidence) {
    if (regime == Regime.NULL) {
      return plain;
    }
    return plain.isKernelSequence()
        ? new KernelContext(plain, ReferenceOrder.of(model)).in(regime, confidence)
        : betweenTasks(plain, regime, confidence);
  }

  private static IterationEstimate betweenTasks(
      IterationEstimate plain, Regime regime, Confidence confidence) {
    long kernels = plain.tasks().stream().mapToLong(task -> task.work().kernels().size()).sum();
    if (kernels > MOST_KERNELS) {
      throw new ImpossiblePlan(
          PlanKey.MICRO_BATCHES,
          "--context follows at most %s kernels through a plan, and this one has %s. Use fewer micro_batches, or leave out --context."
              .formatted(MOST_KERNELS, kernels));
    }
    Map<String, Hardware> hardware = new HashMap<>();
    for (Stage stage : plain.stages()) {
      hardware.put(stage.device().name(), StageContext.hardware(plain, stage));
    }
    List<Mechanism> mechanisms = new ArrayList<>(Mechanism.installed());
    mechanisms.removeIf(mechanism -> mechanism.name().equals(ContentionMechanism.NAME));
    Hardware first = Hardware.of(plain.stages().get(0).gpu());
    Environment environment = Environment.of(first, mechanisms).with(hardware);
    Map<String, Activity> activities = activities(plain);
    Evaluation evaluation =
        environment.evaluate(
            plain.schedule(), task -> requireNonNull(activities.get(task.name())), regime);

    Schedule schedule = evaluation.schedule();
    List<Stage> stages = new ArrayList<>();
    for (Stage stage : plain.stages()) {
      stages.add(new Stage(stage.index(), schedule.devices().get(stage.index()), stage.prices()));
    }
    List<PlannedTask> tasks = new ArrayList<>();
    for (Execution execution : schedule.executions()) {
      PlannedTask old = plain.tasks().get(tasks.size());
      PricedProgram work =
          rescaled(old.work(), execution.task(), evaluation.elements().get(tasks.size()));
      tasks.add(new PlannedTask(execution.task(), old.stage(), old.kind(), work));
    }
    List<String> assumptions = new ArrayList<>(StageContext.assumptions(plain, regime));
    assumptions.add(1, "Context acts between the tasks of a plan, not between the kernels of one.");
    double plainJoules = plain.schedule().energyJoules();
    ContextSummary summary =
        ContextSummary.of(
            regime, plainJoules, environment, evaluation, List.of(), confidence, assumptions);
    return new IterationEstimate(plain.execution(), stages, tasks, Optional.of(summary));
  }

  private static Map<String, Activity> activities(IterationEstimate plain) {
    List<StageContext> stages = plain.stages().stream().map(StageContext::new).toList();
    Map<PricedProgram, Activity> alike = new IdentityHashMap<>();
    Map<String, Activity> byName = new HashMap<>();
    for (PlannedTask task : plain.tasks()) {
      Activity one =
          alike.computeIfAbsent(task.work(), work -> activity(task, stages.get(task.stage())));
      String name = task.task().name();
      byName.put(name, new Activity(name, one.type(), one.signature(), one.trace()));
    }
    return byName;
  }

  private static Activity activity(PlannedTask task, StageContext stage) {
    Signature signature = task.work().term().totals().signature();
    Trace trace = stage.withRestedPrices(Trace.EMPTY, signature, task.work().program().workload());
    return Activity.of(UserText.spelling(task.kind()), signature, trace);
  }

  /** The kernels of a task all change in the same proportion. */
  private static PricedProgram rescaled(PricedProgram work, Task task, Evaluation.Realised found) {
    Signature before = found.activity().signature();
    Signature after = found.signature();
    double time = Rescaling.ratio(after.seconds(), before.seconds());
    double dynamic = Rescaling.ratio(after.dynamicJoules(), before.dynamicJoules());
    Map<Signature, Signature> known = new IdentityHashMap<>();
    double watts = after.staticWatts();
    UnaryOperator<Signature> scale =
        old -> Rescaling.changed(old, watts, time * old.seconds(), dynamic * old.dynamicJoules());
    UnaryOperator<Term.Leaf> change =
        leaf -> Term.leaf(leaf.name(), known.computeIfAbsent(leaf.signature(), scale));
    List<TimedKernel> kernels = new ArrayList<>();
    for (TimedKernel old : work.kernels()) {
      Term.Leaf leaf = change.apply(old.leaf());
      double start = time * old.startSeconds();
      double powered = time * old.staticSeconds();
      kernels.add(
          new TimedKernel(old.run(), leaf, old.count(), start, powered, old.onSideStream()));
    }
    return new PricedProgram(
        work.program(),
        task.work(),
        time * work.seconds(),
        kernels,
        work.hostWait().map(change),
        work.readySeconds().stream().map(seconds -> time * seconds).toList());
  }
}
