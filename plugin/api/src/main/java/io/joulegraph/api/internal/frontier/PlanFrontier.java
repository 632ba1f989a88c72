package io.joulegraph.api.internal.frontier;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.Planned;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.frontier.Candidates;
import io.joulegraph.passes.internal.frontier.FrontierPoint;
import io.joulegraph.passes.internal.frontier.Lever;
import io.joulegraph.passes.internal.frontier.OperatingFrontier;
import io.joulegraph.passes.internal.frontier.PlanSweep;
import io.joulegraph.passes.internal.frontier.Settings;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The frontier of a model under a plan. */
final class PlanFrontier {
  private final Analysis given;
  private final Plan plan;
  private final FrontierRequest request;
  private final Batches batches;
  private final Set<Lever> levers;
  private final List<String> assumptions = new ArrayList<>();

  /** The analysis is that of the plan at the batches' baseline size. */
  PlanFrontier(Analysis given, FrontierRequest request, Batches batches) {
    Planned.requireNoContext(given.target());
    this.given = given;
    this.request = request;
    this.batches = batches;
    plan = given.plan().orElseThrow().estimate().plan();
    levers = request.leversAmong(applicable(plan), batches);
  }

  private static Set<Lever> applicable(Plan plan) {
    Set<Lever> levers = EnumSet.of(Lever.CLOCK, Lever.POWER_LIMIT);
    Plan.Sizes sizes = plan.sizes();
    if (sizes.gpus() > 1) {
      levers.add(Lever.SMS);
    }
    if (plan.communication().overlap()
        && (sizes.tensor() > 1 || sizes.expert() > 1 || sizes.context() > 1)) {
      levers.add(Lever.LAUNCH);
    }
    return levers;
  }

  OperatingFrontier search(Deadline deadline) {
    FrontierGoal goal = request.goal();
    long givenSize = batches.baseline(given.pipeline().bindings());
    PlanSweep stock = sweep(givenSize, deadline);
    Map<Long, PlanSweep> sweeps = new LinkedHashMap<>();
    List<FrontierPoint> points = new ArrayList<>();
    for (long size : batches.sizes()) {
      if (!sweeps.isEmpty() && !deadline.allows("pricing settings", 0, 0.5)) {
        break;
      }
      PlanSweep sweep = size == givenSize ? stock : sweep(size, deadline);
      if (!sweeps.isEmpty() && !sweep.fits()) {
        assumptions.add(Batches.tooLarge(size));
        break;
      }
      long samples = samples(size);
      sweep.search(
          new FrontierGoal(
              goal.points(),
              goal.maxSeconds() * samples,
              goal.maxJoules() * samples,
              goal.thorough()),
          request.switchSeconds());
      sweeps.put(samples, sweep);
      sweep.points().forEach(point -> points.add(batches.label(point, size, samples)));
    }
    List<FrontierPoint> best = new ArrayList<>(FrontierPoint.best(points));
    // Nothing is known of the settings that there was no time for.
    best.replaceAll(point -> point.withBound(deadline.cutShort() ? 0 : bound(sweeps, point)));
    boolean exact =
        !deadline.cutShort()
            && Collections.disjoint(levers, Set.of(Lever.CLOCK, Lever.SMS, Lever.LAUNCH));
    explain();
    return OperatingFrontier.of(
        new Candidates(batches.label(stock.asGiven(), givenSize, samples(givenSize)), best, exact)
            .thinned(goal),
        new OperatingFrontier.About(
            given.model().file() + " on " + plan.sizes().gpus() + " x " + given.target().gpu().id(),
            levers,
            given.estimate().unpriced(),
            assumptions),
        goal,
        given.confidence(),
        deadline);
  }

  private static double bound(Map<Long, PlanSweep> bySamples, FrontierPoint point) {
    return bySamples.entrySet().stream()
        .mapToDouble(
            each -> each.getValue().boundJoules(point.seconds() * each.getKey()) / each.getKey())
        .reduce(point.joules(), Math::min);
  }

  private PlanSweep sweep(long size, Deadline deadline) {
    Pipeline pipeline = batches.at(given.pipeline(), size);
    LoweredProgram program =
        pipeline.equals(given.pipeline()) ? given.program() : given.model().unfused(pipeline);
    return given
        .plan()
        .orElseThrow()
        .given()
        .located(
            () ->
                new PlanSweep(
                    Planning.planner(program, pipeline, given.target()),
                    plan,
                    Planning.hardware(plan, given.target()),
                    levers,
                    deadline));
  }

  private long samples(long size) {
    return batches.vary()
        ? Math.multiplyExact(size, (long) plan.pipelining().microBatches() * plan.sizes().data())
        : 1;
  }

  private void explain() {
    if (batches.vary()) {
      assumptions.add(
          Batches.PER_SAMPLE + " The batch is one micro-batch, and their number stays as planned.");
    }
    if (levers.contains(Lever.CLOCK)) {
      double seconds = request.switchSeconds().orElse(Settings.switchSeconds(given.target().gpu()));
      assumptions.add(
          "A change of clock holds computation for "
              + Settings.plain(Math.round(1e6 * seconds) / 1e3)
              + " ms"
              + (request.switchSeconds().isPresent()
                  ? "."
                  : ", the GPU file's figure; give your own with --switch-time.")
              + " The bound leaves that out, so the gap includes it.");
      assumptions.add(
          "Where tasks have clocks of their own, waiting, transfers and gradient syncs are priced at one clock, which no task exceeds.");
    }
    if (!request.levers().isEmpty()) {
      request.levers().stream()
          .filter(lever -> !levers.contains(lever))
          .forEach(
              lever ->
                  assumptions.add(
                      "The lever "
                          + lever.label()
                          + " has no communication to act on in this plan."));
    }
    assumptions.addAll(given.assumptions());
  }
}
