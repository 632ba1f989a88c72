package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.cost.internal.tradeoff.TradeoffCurve;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The points of one request at one batch size. It estimates the request at each setting of the
 * levers, and then, where it can, lets every task choose among those settings.
 */
final class SettingSweep {
  private static final List<Integer> COMMUNICATION_SMS = List.of(2, 4, 8, 12, 16, 24, 32);
  private static final List<Integer> LAUNCH_AFTER = List.of(0, 1, 2, 4);

  /** On several GPUs or tasks, clocks are tried about this share of the boost clock apart. */
  private static final double CLOCK_SPACING = 0.025;

  /** Energy has one minimum along the clock, so a descent ends at this multiple of it. */
  private static final double PAST_THE_MINIMUM = 1.1;

  /**
   * Searches by task, each with a lower clock than the last for all that cannot follow a task's
   * own.
   */
  private static final int CEILINGS = 4;

  private final Engine engine;
  private final EstimateResult given;
  private final EstimateRequest request;
  private final Plan plan;
  private final Set<Lever> levers;
  private final Deadline deadline;
  private final List<FrontierPoint> points = new ArrayList<>();
  private final List<TradeoffCurve> searches = new ArrayList<>();

  /** One setting. Its tasks are kept only for a search by task, since they are large. */
  private record Priced(Plan plan, double seconds, double joules, Optional<UniformSetting> tasks) {}

  SettingSweep(Engine engine, EstimateResult given, Set<Lever> levers, Deadline deadline) {
    this.engine = engine;
    this.given = given;
    this.levers = levers;
    this.deadline = deadline;
    // A clock changes while the model runs, so neither the cuts nor the fusions can follow it.
    ExecutionPlan execution = given.compiled().first();
    CompileOptions options = given.request().options();
    if (options.fuses()) {
      options = options.with(options.fusion().pricedOn(execution.hardware().get(0)));
    }
    request = given.request().with(options);
    plan = execution.planWithCuts();
    points.add(UniformSetting.point(given, choosesByTask(given)));
  }

  /** Whether every clock that the GPU can be set to is tried. */
  static boolean triesEveryClock(EstimateResult given) {
    return given.plan().sizes().gpus() == 1 && given.first().tasks().size() == 1;
  }

  /**
   * Whether each task may take its own setting. In context, one task's cost would depend on the
   * others'.
   */
  static boolean choosesByTask(EstimateResult given) {
    return !triesEveryClock(given)
        && given.iterations().size() == 1
        && given.request().regime() == Regime.NULL;
  }

  FrontierPoint asGiven() {
    return points.get(0);
  }

  /** Every point found that no earlier one beats. */
  List<FrontierPoint> points() {
    return List.copyOf(points);
  }

  /** No mix of the priced settings over the tasks that is as fast takes less energy. */
  double boundJoules(double seconds) {
    return searches.stream()
        .mapToDouble(search -> search.bound().applyAsDouble(seconds))
        .min()
        .orElse(Double.POSITIVE_INFINITY);
  }

  /** The goal's limits are for the whole request. */
  void search(FrontierGoal goal, OptionalDouble switchSeconds) {
    // A limit acts by lowering the clock, so the pair reaches nothing that one of the two does not.
    Priced top = priced(plan, given);
    descend(top, Lever.POWER_LIMIT, 1);
    int stride =
        triesEveryClock(given) ? 1 : OperatingSteps.clockStride(given.gpu(), CLOCK_SPACING);
    List<Priced> ladder = descend(top, Lever.CLOCK, stride);
    int cheapest = ladder.indexOf(least(ladder, Priced::joules));
    List<List<Priced>> ladders = new ArrayList<>(List.of(ladder));
    for (Plan.Communication communication : promising(top, ladder.get(cheapest))) {
      List<Priced> rungs = new ArrayList<>();
      for (Priced rung : ladder) {
        double done = (double) ladder.indexOf(rung) / ladder.size();
        price(rung.plan.with(communication), done).ifPresent(rungs::add);
      }
      ladders.add(rungs);
    }
    if (choosesByTask(given) && (ladder.size() > 1 || ladders.size() > 1)) {
      searchByTask(ladders, cheapest, goal, switchSeconds);
    }
  }

  private void searchByTask(
      List<List<Priced>> ladders, int cheapest, FrontierGoal goal, OptionalDouble switchSeconds) {
    int[] ceilings =
        IntStream.range(0, CEILINGS).map(i -> i * cheapest / CEILINGS).distinct().toArray();
    int wanted = Math.max(2, goal.points() / Math.min(2, ceilings.length));
    var each = new FrontierGoal(wanted, goal.maxSeconds(), goal.maxJoules(), goal.thorough());
    for (int ceiling : ceilings) {
      if (ceiling == 0 || deadline.allows("searching", 0, 0.8)) {
        Priced base =
            ladders.stream()
                .flatMap(rungs -> rungs.stream().skip(ceiling).limit(1))
                .min(Comparator.comparingDouble(Priced::seconds))
                .orElseThrow();
        List<UniformSetting> below =
            ladders.stream()
                .flatMap(rungs -> rungs.stream().skip(ceiling))
                .map(rung -> rung.tasks.orElseThrow())
                .toList();
        TunableSchedule schedule = TaskClocks.of(base.tasks.orElseThrow(), below, switchSeconds);
        TradeoffCurve found = TradeoffCurve.search(schedule, each, deadline);
        searches.add(found);
        found.points().stream().map(new TaskFrontier(schedule)::point).forEach(points::add);
      }
    }
  }

  /**
   * The settings of one lever from the given one down to a little past the least energy, less those
   * that change nothing.
   */
  private List<Priced> descend(Priced top, Lever lever, int stride) {
    List<Priced> rungs = new ArrayList<>(List.of(top));
    if (!levers.contains(lever)) {
      return rungs;
    }
    List<List<Double>> byStage = new ArrayList<>();
    for (GpuTarget stage : given.compiled().first().hardware()) {
      byStage.add(
          lever == Lever.CLOCK
              ? OperatingSteps.clocksMhz(stage.gpu(), stage.point())
              : OperatingSteps.powerLimitsWatts(stage.gpu(), stage.point()));
    }
    int last = byStage.stream().mapToInt(List::size).max().orElseThrow() - 1;
    double least = top.joules;
    for (int step = stride; step - stride < last; step += stride) {
      int wanted = step;
      List<Double> values =
          byStage.stream().map(all -> all.get(Math.min(wanted, all.size() - 1))).toList();
      Plan.Stages stages = plan.stages();
      List<Double> clocks = lever == Lever.CLOCK ? values : stages.clocksMhz();
      List<Double> limits = lever == Lever.CLOCK ? stages.powerLimitsWatts() : values;
      Plan setting = plan.with(stages.withOperatingPoints(clocks, limits));
      Priced next = price(setting, (double) step / last).orElse(null);
      if (next == null || next.joules > PAST_THE_MINIMUM * least) {
        break;
      }
      least = Math.min(least, next.joules);
      if (differs(next.seconds, next.joules)) {
        rungs.add(next);
      }
    }
    return rungs;
  }

  /** A clock above the throttled one, or a limit above the draw, changes nothing. */
  private boolean differs(double seconds, double joules) {
    return Math.abs(seconds - given.seconds()) > 1e-7 * seconds
        || Math.abs(joules - given.energyJoules()) > 1e-7 * joules;
  }

  /** The ways to communicate that are the fastest or the cheapest at either of two clocks. */
  private Set<Plan.Communication> promising(Priced fast, Priced cheap) {
    List<Plan.Communication> all = communications();
    Set<Plan.Communication> best = new LinkedHashSet<>();
    for (Priced at : fast.equals(cheap) ? List.of(fast) : List.of(fast, cheap)) {
      List<Priced> priced = new ArrayList<>(List.of(at));
      for (int i = 0; i < all.size(); i++) {
        price(at.plan.with(all.get(i)), (double) i / all.size()).ifPresent(priced::add);
      }
      best.add(least(priced, Priced::seconds).plan.communication());
      best.add(least(priced, Priced::joules).plan.communication());
    }
    best.remove(plan.communication());
    return best;
  }

  private static Priced least(List<Priced> priced, ToDoubleFunction<Priced> figure) {
    return Collections.min(priced, Comparator.comparingDouble(figure));
  }

  private List<Plan.Communication> communications() {
    Plan.Communication own = plan.communication();
    Set<OptionalInt> counts = new LinkedHashSet<>(List.of(own.multiprocessors()));
    if (levers.contains(Lever.SMS)) {
      COMMUNICATION_SMS.forEach(count -> counts.add(OptionalInt.of(count)));
    }
    Set<Plan.Communication> all = new LinkedHashSet<>();
    for (OptionalInt count : counts) {
      Plan.Communication base =
          new Plan.Communication(
              own.overlap(), own.nanoBatches(), count, own.launchAfter(), own.gpusPerNode());
      all.add(base);
      if (levers.contains(Lever.LAUNCH)) {
        int halves = Math.max(2, own.nanoBatches());
        all.add(base.timed(own.overlap(), 1, OptionalInt.empty()));
        all.add(base.timed(own.overlap(), halves, OptionalInt.empty()));
        LAUNCH_AFTER.forEach(
            kernels -> all.add(base.timed(own.overlap(), halves, OptionalInt.of(kernels))));
      }
    }
    all.remove(own);
    return List.copyOf(all);
  }

  /** Nothing where time is up, or where the setting does not suit the model or its memory. */
  private Optional<Priced> price(Plan setting, double done) {
    if (!deadline.allows("pricing settings", done, choosesByTask(given) ? 0.5 : 0.9)) {
      return Optional.empty();
    }
    try {
      EstimateResult result = engine.estimate(request.proposing(setting));
      if (given.fits() && !result.fits()) {
        return Optional.empty();
      }
      Priced priced = priced(setting, result);
      // An estimate is large, so a point that another has beaten is not kept.
      Predicate<FrontierPoint> beats =
          other -> other.seconds() <= priced.seconds && other.joules() <= priced.joules;
      if (differs(priced.seconds, priced.joules) && points.stream().noneMatch(beats)) {
        points.add(UniformSetting.point(result, choosesByTask(given)));
      }
      return Optional.of(priced);
    } catch (ImpossiblePlan unsuitable) {
      // Such as nano-batches of a micro-batch that cannot be halved.
      return Optional.empty();
    }
  }

  private Priced priced(Plan setting, EstimateResult result) {
    Optional<UniformSetting> tasks =
        choosesByTask(given) ? Optional.of(new UniformSetting(result.first())) : Optional.empty();
    return new Priced(setting, result.seconds(), result.energyJoules(), tasks);
  }
}
