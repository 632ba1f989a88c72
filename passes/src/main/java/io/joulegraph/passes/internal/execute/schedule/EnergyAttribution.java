package io.joulegraph.passes.internal.execute.schedule;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.TimedKernel;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Attributes every joule of a schedule to a step of the model or to an overhead. */
final class EnergyAttribution {
  private final List<Stage> stages;
  private final Map<Integer, List<Launches>> steps = new HashMap<>();
  private final Map<Purpose, List<Launches>> overheads = new EnumMap<>(Purpose.class);
  private final double[][] joules;

  /** Layers repeat, so most steps find their cost here. */
  private final Map<List<Launches>, NodeCost> costs = new HashMap<>();

  /** How often a program runs on a stage, and its energy over all the stage's GPUs. */
  private record Use(int stage, long runs, double joules) {
    Use plus(Use other) {
      return new Use(stage, runs + other.runs, joules + other.joules);
    }
  }

  /**
   * Launches of one kernel on each GPU of a stage. Equal kernels share one signature, which is
   * compared by identity for speed.
   *
   * @param staticShare the part of their static energy that no overlapping work takes
   */
  private record Launches(int stage, Signature signature, long count, double staticShare) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Launches that
          && stage == that.stage
          && signature == that.signature
          && count == that.count
          && staticShare == that.staticShare;
    }

    @Override
    public int hashCode() {
      return System.identityHashCode(signature) + 31 * Long.hashCode(count) + stage;
    }
  }

  EnergyAttribution(List<Stage> stages, List<PlannedTask> tasks, Schedule schedule) {
    this.stages = stages;
    joules = new double[stages.size()][Purpose.Kind.values().length];
    List<Execution> executions = schedule.executions();
    Map<PricedProgram, Use> uses = new IdentityHashMap<>();
    List<PricedProgram> inOrder = new ArrayList<>();
    for (int index = 0; index < tasks.size(); index++) {
      PlannedTask task = tasks.get(index);
      Use once = new Use(task.stage(), 1, executions.get(index).energyJoules());
      if (uses.merge(task.work(), once, Use::plus).runs == 1) {
        inOrder.add(task.work());
      }
    }
    inOrder.forEach(work -> attribute(work, requireNonNull(uses.get(work))));
    Map<String, Double> idle = schedule.idleJoulesByDevice();
    stages.forEach(stage -> attributeIdle(stage, idle.getOrDefault(stage.device().name(), 0.0)));
  }

  double joules(int stage, Purpose.Kind kind) {
    return joules[stage][kind.ordinal()];
  }

  synchronized NodeCost ofStep(int step, long macs) {
    List<Launches> launches = steps.get(step);
    return launches == null
        ? NodeCost.NOTHING
        : costs.computeIfAbsent(launches, this::cost).withMacs(macs);
  }

  List<Overhead> overheads() {
    List<Overhead> all = new ArrayList<>();
    overheads.forEach(
        (purpose, launches) ->
            all.add(
                new Overhead(UserText.spelling(purpose.kind()), purpose.cause(), cost(launches))));
    return all;
  }

  /** Where other tasks ran beside a program, all its kernels share the saving in static energy. */
  private void attribute(PricedProgram work, Use use) {
    Optional<Signature> wait = work.hostWait().map(Term.Leaf::signature);
    double alone = wait.map(each -> each.staticWatts() * each.seconds()).orElse(0.0);
    double dynamic = wait.map(Signature::dynamicJoules).orElse(0.0);
    for (TimedKernel kernel : work.kernels()) {
      alone += kernel.staticJoules();
      dynamic += kernel.dynamicJoules();
    }
    double all = (double) use.runs * stages.get(use.stage).device().replicas();
    double kept = alone > 0 ? Math.max(0, use.joules / all - dynamic) / alone : 0;
    for (TimedKernel kernel : work.kernels()) {
      double share = kernel.seconds() > 0 ? kept * (kernel.staticSeconds() / kernel.seconds()) : 0;
      long count = Math.multiplyExact(use.runs, kernel.count());
      Launches launches = new Launches(use.stage, kernel.signature(), count, share);
      add(kernel.run().step(), kernel.run().purpose(), launches);
    }
    wait.ifPresent(each -> add(-1, Purpose.HOST, new Launches(use.stage, each, use.runs, kept)));
  }

  private void attributeIdle(Stage stage, double idleJoules) {
    Device device = stage.device();
    if (idleJoules > 0) {
      double watts = device.idleWatts();
      double seconds = idleJoules / device.replicas() / watts;
      var idle = new Signature(watts, seconds, 0, 0, 0, device.modelError(), stage.gpu().source());
      add(-1, Purpose.BUBBLES, new Launches(stage.index(), idle, 1, 1));
    }
  }

  private void add(int step, Purpose purpose, Launches launches) {
    (step >= 0
            ? steps.computeIfAbsent(step, key -> new ArrayList<>(2))
            : overheads.computeIfAbsent(purpose, key -> new ArrayList<>()))
        .add(launches);
    joules[launches.stage][purpose.kind().ordinal()] +=
        staticJoules(launches) + dynamicJoules(launches);
  }

  private double staticJoules(Launches each) {
    double launches = (double) each.count * replicas(each);
    return launches * each.staticShare * each.signature.staticWatts() * each.signature.seconds();
  }

  private double dynamicJoules(Launches each) {
    return (double) each.count * replicas(each) * each.signature.dynamicJoules();
  }

  private long replicas(Launches launches) {
    return stages.get(launches.stage).device().replicas();
  }

  /**
   * One launch on each GPU of the stage at once. The GPUs share their model error, but not their
   * noise.
   */
  private Signature onAllGpus(Launches launches) {
    Signature one = launches.signature;
    long gpus = replicas(launches);
    if (gpus == 1 && Math.abs(launches.staticShare - 1) < 1e-9) {
      return one;
    }
    double watts = gpus * launches.staticShare * one.staticWatts();
    List<Sensitivity> error = new ArrayList<>();
    for (Sensitivity each : one.modelError()) {
      double shift = gpus * one.energyShiftJoules(each) - watts * each.seconds();
      error.add(new Sensitivity(each.factor(), 0, each.seconds(), shift));
    }
    double dynamic = gpus * one.dynamicJoules();
    double variance = gpus * one.noiseVariance();
    return new Signature(watts, one.seconds(), dynamic, 0, variance, error, one.source());
  }

  /** The time is that on the GPU which spends the most. */
  private NodeCost cost(List<Launches> all) {
    Map<Integer, Double> seconds = new HashMap<>();
    List<Term> terms = new ArrayList<>();
    double staticJoules = 0;
    double dynamicJoules = 0;
    for (Launches each : all) {
      seconds.merge(each.stage, each.count * each.signature.seconds(), Double::sum);
      staticJoules += staticJoules(each);
      dynamicJoules += dynamicJoules(each);
      terms.add(Term.leaf("kernel", onAllGpus(each)).repeat(each.count));
    }
    double longest = Collections.max(seconds.values());
    return NodeCost.of(new Term.Sequence(terms), staticJoules, dynamicJoules, longest, 0);
  }
}
