package io.joulegraph.api.internal.frontier;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.frontier.Candidates;
import io.joulegraph.passes.internal.frontier.FrontierPoint;
import io.joulegraph.passes.internal.frontier.Lever;
import io.joulegraph.passes.internal.frontier.OperatingFrontier;
import io.joulegraph.passes.internal.frontier.Settings;
import io.joulegraph.passes.internal.plan.PlanSettings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** The frontier of a model on one GPU: every batch size at every clock and at every power limit. */
public final class ModelFrontier {
  private final LoadedModel model;
  private final Target target;
  private final Confidence confidence;
  private final Deadline deadline;
  private final Batches batches;
  private final Set<Lever> levers;
  private final List<FrontierPoint> points = new ArrayList<>();

  /** By a point's choices. Thousands of analyses would fill memory, so each is made again. */
  private final Map<Map<String, String>, Supplier<Analysis>> analyses = new HashMap<>();

  private ModelFrontier(
      Analysis given, FrontierRequest request, Batches batches, Deadline deadline) {
    model = given.model();
    target = given.target();
    confidence = given.confidence();
    this.deadline = deadline;
    this.batches = batches;
    levers = request.leversAmong(Set.of(Lever.CLOCK, Lever.POWER_LIMIT), batches);
    if (!levers.containsAll(request.levers()) || request.switchSeconds().isPresent()) {
      throw new BadInputException(
          "the levers sms and launch and --switch-time are for several GPUs. Add a plan, as with --tensor-parallel-size 2.");
    }
  }

  /** Under the user's plan or the model's own; on one GPU if there is neither. */
  public static FrontierStudy search(
      LoadedModel model,
      Pipeline pipeline,
      Target target,
      Optional<PlanSettings> plan,
      Confidence confidence,
      FrontierRequest request,
      Deadline deadline) {
    deadline.report("estimating", 0);
    Batches batches = Batches.of(model, pipeline.bindings(), request, plan.isPresent());
    Analysis given =
        Analysis.run(
            model,
            batches.at(pipeline, batches.baseline(pipeline.bindings())),
            target,
            confidence,
            plan);
    return model.naming(
        () ->
            given.plan().isPresent()
                ? new FrontierStudy(
                    new PlanFrontier(given, request, batches).search(deadline),
                    point -> Optional.of(given))
                : new ModelFrontier(given, request, batches, deadline)
                    .study(given, request.goal()));
  }

  private FrontierStudy study(Analysis given, FrontierGoal goal) {
    return new FrontierStudy(
        search(given, goal),
        point -> Optional.ofNullable(analyses.get(point.choices().get())).map(Supplier::get));
  }

  private OperatingFrontier search(Analysis given, FrontierGoal goal) {
    Pipeline pipeline = given.pipeline();
    long givenSize = batches.baseline(pipeline.bindings());
    List<String> assumptions = new ArrayList<>();
    List<Long> sizes = batches.sizes();
    for (int i = 0;
        i < sizes.size()
            && (i == 0 || deadline.allows("pricing settings", (double) i / sizes.size(), 0.9));
        i++) {
      long size = sizes.get(i);
      Analysis stock =
          size == givenSize
              ? given
              : Analysis.run(model, batches.at(pipeline, size), target, confidence);
      if (i > 0 && stock.estimate().memory().peakBytes() > target.gpu().memoryBytes()) {
        assumptions.add(Batches.tooLarge(size));
        break;
      }
      sweep(stock, size, (double) i / sizes.size());
    }
    if (batches.vary()) {
      assumptions.add(Batches.PER_SAMPLE);
    }
    if (pipeline.runtime() == RuntimeKind.FUSED) {
      assumptions.add(
          "Fusions are chosen at the given clock and power limit, and kept at the others.");
    }
    assumptions.addAll(given.assumptions());
    boolean exact = !deadline.cutShort();
    // Nothing is known of the settings that there was no time for.
    points.replaceAll(point -> exact ? point : point.withBound(0));
    return OperatingFrontier.of(
        new Candidates(point(given, givenSize), FrontierPoint.best(points), exact),
        new OperatingFrontier.About(
            model.file() + " on " + target.gpu().id(),
            levers,
            given.estimate().unpriced(),
            assumptions),
        goal,
        confidence,
        deadline);
  }

  /**
   * A limit acts by lowering the clock, so the pair reaches nothing that one of the two does not.
   */
  private void sweep(Analysis stock, long size, double done) {
    points.add(point(stock, size));
    OperatingPoint given = target.point();
    if (levers.contains(Lever.CLOCK)) {
      descend(
          stock,
          size,
          done,
          Settings.clocksMhz(target.gpu(), given).stream().map(given::withClockMhz).toList());
    }
    if (levers.contains(Lever.POWER_LIMIT)) {
      descend(
          stock,
          size,
          done,
          Settings.powerLimitsWatts(target.gpu(), given).stream()
              .map(given::withPowerLimitWatts)
              .toList());
    }
  }

  private void descend(Analysis stock, long size, double done, List<OperatingPoint> settings) {
    double least = stock.estimate().totals().energyJoules();
    for (int i = 1;
        i < settings.size()
            && deadline.allows(
                "pricing settings",
                done + (double) i / settings.size() / batches.sizes().size(),
                0.9);
        i++) {
      Analysis analysis =
          Analysis.of(
              model, stock.pipeline(), target.at(settings.get(i)), confidence, stock.program());
      double joules = analysis.estimate().totals().energyJoules();
      if (joules > Settings.PAST_THE_MINIMUM * least) {
        return;
      }
      least = Math.min(least, joules);
      // A clock above the throttled one, or a limit above the draw, changes nothing.
      if (Math.abs(joules - stock.estimate().totals().energyJoules()) > 1e-7 * joules) {
        points.add(point(analysis, size));
      }
    }
  }

  private FrontierPoint point(Analysis analysis, long size) {
    OperatingPoint point = analysis.target().point();
    String clock = Settings.plain(point.clockMhz().orElse(target.gpu().boostClockMhz()));
    String limit = Settings.plain(point.powerLimitWatts().orElse(target.gpu().powerLimitWatts()));
    Map<String, String> choices = new LinkedHashMap<>();
    choices.put("clock_mhz", clock);
    choices.put("power_limit_w", limit);
    FrontierPoint labelled =
        batches.label(
            FrontierPoint.ofPass(
                analysis.estimate().totals(),
                target.gpu().id(),
                choices,
                clock + " MHz, " + limit + " W"),
            size,
            size);
    Pipeline pipeline = analysis.pipeline();
    analyses.put(
        labelled.choices().get(),
        () ->
            Analysis.of(
                model, pipeline, target.at(point), confidence, model.lower(pipeline, target)));
    return labelled;
  }
}
