package io.joulegraph.passes.internal.frontier;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.cost.internal.tradeoff.TradeoffCurve;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.Planner;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The points of one plan at one batch size. It prices the iteration at each setting of the levers,
 * and then lets every task choose among those settings.
 */
public final class PlanSweep {
  private static final List<Integer> COMMUNICATION_SMS = List.of(2, 4, 8, 12, 16, 24, 32);
  private static final List<Integer> LAUNCH_AFTER = List.of(0, 1, 2, 4);

  /** Clocks are tried about this share of the boost clock apart. */
  private static final double CLOCK_SPACING = 0.025;

  /** Searches, each with a lower clock than the last for all that cannot follow a task's own. */
  private static final int CEILINGS = 4;

  private static final double PRICING_PART_OF_LIMIT = 0.5;

  private final Planner planner;
  private final PlanSetting given;
  private final Plan plan;
  private final Set<Lever> levers;
  private final Deadline deadline;
  private final List<FrontierPoint> points = new ArrayList<>();
  private final List<TradeoffCurve> searches = new ArrayList<>();

  public PlanSweep(
      Planner planner, Plan plan, List<StageGpu> hardware, Set<Lever> levers, Deadline deadline) {
    this.planner = planner;
    this.levers = levers;
    this.deadline = deadline;
    given = new PlanSetting(hardware, planner.estimate(plan, hardware));
    this.plan = withCutsOf(given.estimate());
    points.add(given.point());
  }

  /** Stages are balanced by time, so another clock could move a cut. */
  private static Plan withCutsOf(PlanEstimate estimate) {
    Plan plan = estimate.plan();
    Plan.Stages old = plan.stages();
    if (plan.chunks() == 1 || !old.starts().isEmpty() || !old.layers().isEmpty()) {
      return plan;
    }
    int stages = plan.sizes().pipeline();
    List<Integer> layers =
        IntStream.range(0, plan.chunks())
            .mapToObj(
                chunk ->
                    estimate.stages().get(chunk % stages).chunks().get(chunk / stages).layers())
            .toList();
    return plan.with(
        new Plan.Stages(layers, old.starts(), old.gpus(), old.clocksMhz(), old.powerLimitsWatts()));
  }

  public boolean fits() {
    return given.estimate().fits();
  }

  public FrontierPoint asGiven() {
    return points.get(0);
  }

  /** Every point found, dominated or not. */
  public List<FrontierPoint> points() {
    return List.copyOf(points);
  }

  /** No mix of the priced settings over the tasks that is as fast takes less energy. */
  public double boundJoules(double seconds) {
    return searches.stream()
        .mapToDouble(search -> search.bound().applyAsDouble(seconds))
        .min()
        .orElse(Double.POSITIVE_INFINITY);
  }

  /** The goal's limits are for a whole iteration. */
  public void search(FrontierGoal goal, OptionalDouble switchSeconds) {
    if (levers.contains(Lever.POWER_LIMIT)) {
      descend(
          given,
          step -> lowered(step, Settings::powerLimitsWatts, OperatingPoint::withPowerLimitWatts));
    }
    int stride = Settings.clockStride(given.hardware().get(0).gpu(), CLOCK_SPACING);
    IntFunction<List<StageGpu>> clocks =
        step ->
            levers.contains(Lever.CLOCK)
                ? lowered(step * stride, Settings::clocksMhz, OperatingPoint::withClockMhz)
                : given.hardware();
    List<PlanSetting> ladder = descend(given, clocks);
    int cheapest =
        ladder.indexOf(Collections.min(ladder, Comparator.comparingDouble(PlanSetting::joules)));
    List<List<PlanSetting>> ladders = new ArrayList<>(List.of(ladder));
    for (Plan.Communication communication : promising(given, ladder.get(cheapest))) {
      ladders.add(
          ladder.stream()
              .flatMap(
                  rung ->
                      price(
                          communication,
                          rung.hardware(),
                          (double) ladder.indexOf(rung) / ladder.size())
                          .stream())
              .toList());
    }
    if (ladder.size() == 1 && ladders.size() == 1) {
      return;
    }
    int[] ceilings =
        IntStream.range(0, CEILINGS).map(i -> i * cheapest / CEILINGS).distinct().toArray();
    FrontierGoal each =
        new FrontierGoal(
            Math.max(2, goal.points() / Math.min(2, ceilings.length)),
            goal.maxSeconds(),
            goal.maxJoules(),
            goal.thorough());
    for (int ceiling : ceilings) {
      if (ceiling == 0 || deadline.allows("searching", 0, 0.8)) {
        PlanSetting base =
            ladders.stream()
                .flatMap(rungs -> rungs.stream().skip(ceiling).limit(1))
                .min(Comparator.comparingDouble(PlanSetting::seconds))
                .orElseThrow();
        TunableSchedule schedule =
            TaskClocks.of(
                base,
                ladders.stream().flatMap(rungs -> rungs.stream().skip(ceiling)).toList(),
                switchSeconds);
        TradeoffCurve found = TradeoffCurve.search(schedule, each, deadline);
        searches.add(found);
        found.points().stream().map(new TaskFrontier(schedule)::point).forEach(points::add);
      }
    }
  }

  /** Each stage that many steps down its own list of settings, or at the end of it. */
  private List<StageGpu> lowered(
      int steps,
      BiFunction<Gpu, OperatingPoint, List<Double>> settings,
      BiFunction<OperatingPoint, Double, OperatingPoint> with) {
    return given.hardware().stream()
        .map(
            stage -> {
              List<Double> values = settings.apply(stage.gpu(), stage.point());
              return steps == 0 || values.size() == 1
                  ? stage
                  : stage.at(
                      with.apply(stage.point(), values.get(Math.min(steps, values.size() - 1))));
            })
        .toList();
  }

  /**
   * The settings from the given one down to a little past the least energy, less those that change
   * nothing.
   */
  private List<PlanSetting> descend(PlanSetting top, IntFunction<List<StageGpu>> hardware) {
    List<PlanSetting> rungs = new ArrayList<>(List.of(top));
    double least = top.joules();
    for (int step = 1; !hardware.apply(step).equals(hardware.apply(step - 1)); step++) {
      Optional<PlanSetting> next =
          price(top.communication(), hardware.apply(step), step * CLOCK_SPACING);
      if (next.isEmpty() || next.get().joules() > Settings.PAST_THE_MINIMUM * least) {
        break;
      }
      least = Math.min(least, next.get().joules());
      if (Math.abs(next.get().seconds() - top.seconds()) > 1e-9 * top.seconds()) {
        rungs.add(next.get());
      }
    }
    return rungs;
  }

  /** The ways to communicate that are the fastest or the cheapest at either of two clocks. */
  private Set<Plan.Communication> promising(PlanSetting fast, PlanSetting cheap) {
    List<Plan.Communication> all = communications();
    Set<Plan.Communication> best = new LinkedHashSet<>();
    for (PlanSetting at : fast.equals(cheap) ? List.of(fast) : List.of(fast, cheap)) {
      List<PlanSetting> priced = new ArrayList<>(List.of(at));
      for (int i = 0; i < all.size(); i++) {
        price(all.get(i), at.hardware(), (double) i / all.size()).ifPresent(priced::add);
      }
      best.add(
          Collections.min(priced, Comparator.comparingDouble(PlanSetting::seconds))
              .communication());
      best.add(
          Collections.min(priced, Comparator.comparingDouble(PlanSetting::joules)).communication());
    }
    best.remove(plan.communication());
    return best;
  }

  private List<Plan.Communication> communications() {
    Plan.Communication own = plan.communication();
    Set<OptionalInt> counts = new LinkedHashSet<>(List.of(own.multiprocessors()));
    if (levers.contains(Lever.SMS)) {
      COMMUNICATION_SMS.forEach(count -> counts.add(OptionalInt.of(count)));
    }
    Set<Plan.Communication> all = new LinkedHashSet<>();
    for (OptionalInt count : counts) {
      all.add(
          new Plan.Communication(
              own.overlap(), own.nanoBatches(), count, own.launchAfter(), own.gpusPerNode()));
      if (levers.contains(Lever.LAUNCH)) {
        int halves = Math.max(2, own.nanoBatches());
        all.add(
            new Plan.Communication(
                own.overlap(), 1, count, OptionalInt.empty(), own.gpusPerNode()));
        all.add(
            new Plan.Communication(
                own.overlap(), halves, count, OptionalInt.empty(), own.gpusPerNode()));
        LAUNCH_AFTER.forEach(
            kernels ->
                all.add(
                    new Plan.Communication(
                        own.overlap(), halves, count, OptionalInt.of(kernels), own.gpusPerNode())));
      }
    }
    all.remove(own);
    return List.copyOf(all);
  }

  /** Nothing where time is up, or where the setting does not suit the model or its memory. */
  private Optional<PlanSetting> price(
      Plan.Communication communication, List<StageGpu> hardware, double done) {
    if (!deadline.allows("pricing settings", done, PRICING_PART_OF_LIMIT)) {
      return Optional.empty();
    }
    try {
      PlanSetting setting =
          new PlanSetting(hardware, planner.estimate(plan.with(communication), hardware));
      if (fits() && !setting.estimate().fits()) {
        return Optional.empty();
      }
      // An estimate is large, so a point that another has beaten is not held on to.
      if (points.stream()
          .noneMatch(
              other ->
                  other.seconds() <= setting.seconds() && other.joules() <= setting.joules())) {
        points.add(setting.point());
      }
      return Optional.of(setting);
    } catch (ImpossiblePlan unsuitable) {
      // Such as nano-batches of a micro-batch that cannot be halved.
      return Optional.empty();
    }
  }
}
