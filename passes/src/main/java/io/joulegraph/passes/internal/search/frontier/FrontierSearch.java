package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;

/** The frontier of a model: a {@link SettingSweep} at each batch size. */
public final class FrontierSearch {
  private final Engine engine = new Engine();
  private final FrontierRequest request;
  private final BatchSizes batches;
  private final long givenSize;
  private final EstimateResult given;
  private final Set<Lever> levers;
  private final Deadline deadline;
  private final List<String> assumptions = new ArrayList<>();

  private FrontierSearch(EstimateRequest model, FrontierRequest request, Deadline deadline) {
    this.request = request;
    this.deadline = deadline;
    batches = BatchSizes.of(model, request);
    givenSize = batches.baseline(model);
    given = engine.estimate(batches.at(model, givenSize));
    levers = request.leversAmong(applicable(given.plan()), batches);
    if (!model.hasPlan()
        && (!levers.containsAll(request.levers()) || request.switchSeconds().isPresent())) {
      throw new BadInputException(
          "the levers sms and launch and --switch-time are for several GPUs. Add a plan, as with --tensor-parallel-size 2.");
    }
  }

  public static OperatingFrontier of(
      EstimateRequest model, FrontierRequest request, Deadline deadline) {
    deadline.report("estimating", 0);
    return model.model().withFileInErrors(new FrontierSearch(model, request, deadline)::search);
  }

  private static Set<Lever> applicable(Plan plan) {
    Set<Lever> levers = EnumSet.of(Lever.CLOCK, Lever.POWER_LIMIT);
    if (plan.sizes().gpus() > 1) {
      levers.add(Lever.SMS);
    }
    if (plan.communication().overlap() && plan.sizes().splitsLayers()) {
      levers.add(Lever.LAUNCH);
    }
    return levers;
  }

  private OperatingFrontier search() {
    FrontierGoal goal = request.goal();
    boolean byTask = SettingSweep.choosesByTask(given);
    SettingSweep stock = new SettingSweep(engine, given, levers, deadline);
    List<DoubleUnaryOperator> bounds = new ArrayList<>();
    List<FrontierPoint> points = new ArrayList<>();
    MemoryFit fit = MemoryFit.FITS;
    for (long size : batches.sizes()) {
      if (!points.isEmpty() && !deadline.allows("pricing settings", 0, byTask ? 0.5 : 0.9)) {
        break;
      }
      // An engine keeps what it compiled, so each size has its own.
      Engine own = size == givenSize ? engine : new Engine();
      EstimateResult sized =
          size == givenSize ? given : own.estimate(batches.at(given.request(), size));
      if (!points.isEmpty() && !sized.fits()) {
        assumptions.add("Batches of " + size + " and more do not fit in memory, and are left out.");
        break;
      }
      fit = MemoryFit.of(batches.vary() ? "Even a batch of " + size : "The model", sized);
      SettingSweep sweep =
          size == givenSize ? stock : new SettingSweep(own, sized, levers, deadline);
      long samples = samples(size);
      double seconds = goal.maxSeconds() * samples;
      double joules = goal.maxJoules() * samples;
      sweep.search(
          new FrontierGoal(goal.points(), seconds, joules, goal.thorough()),
          request.switchSeconds());
      sweep.points().forEach(point -> points.add(batches.label(point, size, samples)));
      if (byTask) {
        bounds.add(time -> sweep.boundJoules(time * samples) / samples);
      }
    }

    boolean exact =
        !deadline.cutShort()
            && (SettingSweep.triesEveryClock(given)
                || Collections.disjoint(levers, Set.of(Lever.CLOCK, Lever.SMS, Lever.LAUNCH)));
    // Nothing is known of the settings that were passed over.
    boolean bounded = exact || (byTask && !deadline.cutShort());
    List<FrontierPoint> best = new ArrayList<>();
    for (FrontierPoint point :
        Pareto.front(points, FrontierPoint::seconds, FrontierPoint::joules)) {
      DoubleStream each =
          bounds.stream().mapToDouble(bound -> bound.applyAsDouble(point.seconds()));
      best.add(point.withBound(bounded ? each.reduce(point.joules(), Math::min) : 0));
    }
    explain(byTask);
    boolean counted = given.request().hasPlan() && given.gpuNames().equals(given.gpu().id());
    String gpus = (counted ? given.plan().sizes().gpus() + " x " : "") + given.gpuNames();
    FrontierPoint baseline = batches.label(stock.asGiven(), givenSize, samples(givenSize));
    FrontierCandidates found = new FrontierCandidates(baseline, best, exact).thinned(goal);
    String subject = given.model().file() + " on " + gpus;
    var about =
        new OperatingFrontier.About(
            subject,
            levers,
            Optional.of(given),
            Optional.of(fit.orBaseline("The batch as given", given)),
            assumptions);
    return OperatingFrontier.of(found, about, goal, given.confidence(), deadline);
  }

  private long samples(long size) {
    Plan plan = given.plan();
    return batches.vary()
        ? Math.multiplyExact(size, (long) plan.pipelining().microBatches() * plan.sizes().data())
        : 1;
  }

  private void explain(boolean byTask) {
    if (batches.vary()) {
      assumptions.add(
          "Figures are per sample. What a batch size does to latency or to convergence is not counted."
              + (given.request().hasPlan()
                  ? " The batch is one micro-batch, and their number stays as planned."
                  : ""));
    }
    if (given.request().options().fuses()) {
      assumptions.add(
          "Fusions are chosen at the given clock and power limit, and kept at the others.");
    }
    if (byTask && levers.contains(Lever.CLOCK)) {
      double seconds = request.switchSeconds().orElse(OperatingSteps.switchSeconds(given.gpu()));
      assumptions.add(
          "A change of clock holds computation for "
              + OperatingSteps.plain(Math.round(1e6 * seconds) / 1e3)
              + " ms"
              + (request.switchSeconds().isPresent()
                  ? "."
                  : ", the GPU file's figure; give your own with --switch-time.")
              + " The bound leaves that out, so the gap includes it.");
      assumptions.add(
          "Where tasks have clocks of their own, waiting, transfers and gradient syncs are priced at one clock, which no task exceeds.");
    } else if (request.switchSeconds().isPresent()) {
      assumptions.add("--switch-time has no effect, since no point changes its clock.");
    }
    if (!byTask && (given.iterations().size() > 1 || given.first().tasks().size() > 1)) {
      assumptions.add(
          "Each point keeps one setting throughout. Tasks take their own only in a single iteration without context.");
    }
    for (Lever lever : request.levers()) {
      if (!levers.contains(lever)) {
        assumptions.add(
            "The lever " + lever.label() + " has no communication to act on in this plan.");
      }
    }
    assumptions.addAll(given.assumptions());
  }
}
