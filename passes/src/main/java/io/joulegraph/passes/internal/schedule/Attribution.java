package io.joulegraph.passes.internal.schedule;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.estimate.Cost;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.overlap.Charge;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.routine.Purpose;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Hands every joule of a schedule to a step of the model or to an overhead. */
final class Attribution {
  private final List<Stage> stages;
  private final Map<Integer, Account> steps = new HashMap<>();
  private final Map<Purpose, Account> overheads = new EnumMap<>(Purpose.class);
  private final double[][] joules;

  /** The runs of one routine on a stage, and their energy over all its GPUs. */
  private record Use(int stage, long runs, double joules) {}

  /** What one step or overhead ran, on all stages. */
  private final class Account {
    private final double[] seconds = new double[stages.size()];
    private final Map<String, Double> errorJoules = new TreeMap<>();
    private double staticJoules;
    private double dynamicJoules;
    private double noiseVariance;
    private Source source = Source.MEASURED;

    void add(int stage, Signature signature, double runs, double staticShare) {
      double all = runs * stages.get(stage).device().replicas();
      seconds[stage] += runs * signature.seconds();
      staticJoules += all * staticShare * signature.staticWatts() * signature.seconds();
      dynamicJoules += all * signature.dynamicJoules();
      noiseVariance += all * signature.noiseVariance();
      signature
          .modelError()
          .forEach(
              error ->
                  errorJoules.merge(
                      error.factor(), all * signature.energyShiftJoules(error), Double::sum));
      source = signature.source().compareTo(source) > 0 ? signature.source() : source;
    }

    /** The time is that on the GPU which spends the most. */
    Cost cost(String name, long macs) {
      double time = Arrays.stream(seconds).max().orElse(0);
      List<Sensitivity> error =
          errorJoules.entrySet().stream()
              .map(each -> new Sensitivity(each.getKey(), 0, 0, each.getValue()))
              .toList();
      Signature whole =
          new Signature(
              time > 0 ? staticJoules / time : 0,
              time,
              dynamicJoules,
              0,
              noiseVariance,
              error,
              source);
      return new Cost(
          Term.leaf(name, whole),
          staticJoules,
          dynamicJoules,
          time,
          noiseVariance + whole.modelVariance(),
          macs,
          source);
    }
  }

  Attribution(List<Stage> stages, List<PlannedTask> tasks, Schedule schedule) {
    this.stages = stages;
    joules = new double[stages.size()][Purpose.Kind.values().length];
    List<Execution> executions = schedule.executions();
    Map<PricedRoutine, Use> uses = new IdentityHashMap<>();
    List<PricedRoutine> inOrder = new ArrayList<>();
    for (int index = 0; index < tasks.size(); index++) {
      PlannedTask task = tasks.get(index);
      Use use =
          uses.merge(
              task.work(),
              new Use(task.stage(), 1, executions.get(index).energyJoules()),
              (one, other) -> new Use(one.stage, one.runs + 1, one.joules + other.joules));
      if (use.runs == 1) {
        inOrder.add(task.work());
      }
    }
    inOrder.forEach(work -> charge(work, requireNonNull(uses.get(work))));
    Map<String, Double> idle = schedule.idleJoulesByDevice();
    stages.forEach(stage -> idle(stage, idle.getOrDefault(stage.device().name(), 0.0)));
  }

  double joules(int stage, Purpose.Kind kind) {
    return joules[stage][kind.ordinal()];
  }

  Cost ofStep(int step, long macs) {
    Account account = steps.get(step);
    return account == null ? Cost.NOTHING : account.cost("node", macs);
  }

  List<Overhead> overheads() {
    return overheads.entrySet().stream()
        .map(
            each ->
                new Overhead(
                    UserText.spelling(each.getKey().kind()),
                    each.getKey().cause(),
                    each.getValue().cost(each.getKey().cause(), 0)))
        .toList();
  }

  /** Where other tasks ran beside a routine, all its kernels share the saving in static energy. */
  private void charge(PricedRoutine work, Use use) {
    double all = (double) use.runs * stages.get(use.stage).device().replicas();
    double alone = all * work.charges().stream().mapToDouble(Charge::staticJoules).sum();
    double dynamic = all * work.charges().stream().mapToDouble(Charge::dynamicJoules).sum();
    double kept = alone > 0 ? Math.max(0, use.joules - dynamic) / alone : 0;
    for (Charge charge : work.charges()) {
      Account account =
          charge.step() >= 0
              ? steps.computeIfAbsent(charge.step(), step -> new Account())
              : account(charge.purpose());
      account.add(
          use.stage,
          charge.signature(),
          (double) use.runs * charge.count(),
          charge.seconds() > 0 ? kept * charge.staticSeconds() / charge.seconds() : 0);
      joules[use.stage][charge.purpose().kind().ordinal()] +=
          all * (kept * charge.staticJoules() + charge.dynamicJoules());
    }
  }

  private void idle(Stage stage, double idleJoules) {
    Device device = stage.device();
    if (idleJoules > 0) {
      double seconds = idleJoules / device.replicas() / device.idleWatts();
      account(Purpose.BUBBLES)
          .add(
              stage.index(),
              new Signature(
                  device.idleWatts(), seconds, 0, 0, 0, device.modelError(), stage.gpu().source()),
              1,
              1);
      joules[stage.index()][Purpose.Kind.IDLE.ordinal()] += idleJoules;
    }
  }

  private Account account(Purpose purpose) {
    return overheads.computeIfAbsent(purpose, key -> new Account());
  }
}
