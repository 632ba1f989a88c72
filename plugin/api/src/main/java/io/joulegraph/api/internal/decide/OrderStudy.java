package io.joulegraph.api.internal.decide;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Planned;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.api.internal.store.Annotating;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.context.PassInContext;
import io.joulegraph.passes.internal.decide.Alternative;
import io.joulegraph.passes.internal.decide.Ranking;
import io.joulegraph.passes.internal.estimate.Estimator;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.plan.PlanText;
import io.joulegraph.passes.internal.reorder.LaunchSearch;
import io.joulegraph.passes.internal.reorder.OrderSearch;
import io.joulegraph.passes.internal.reorder.ReferenceOrder;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A model as given, against other orders of its nodes or, under a plan, other launch timings.
 *
 * @param remarks how far the search went, and what it left out
 */
public record OrderStudy(
    Analysis baseline, Ranking<Choice> ranking, List<String> remarks, boolean cutShort) {
  /** One order or timing. Its analysis is what {@code estimate} gives for the written file. */
  public record Choice(
      Alternative alternative,
      boolean isBaseline,
      long peakBytes,
      Optional<Plan> plan,
      Supplier<Analysis> analysis) {}

  /** Whether it is timing that is searched, under the user's plan or the model's own. */
  public static boolean isPlanned(LoadedModel model, Optional<PlanSettings> plan) {
    return plan.isPresent() || model.model().devices().isPresent();
  }

  /** On one GPU, a target without context is taken to be in the steady one. */
  public static OrderStudy of(
      LoadedModel model,
      Pipeline pipeline,
      Target target,
      Confidence confidence,
      Optional<PlanSettings> plan,
      OptionalDouble maxSeconds,
      Deadline deadline) {
    boolean planned = isPlanned(model, plan);
    if (planned) {
      Planned.requireNoContext(target);
    } else if (pipeline.runtime() == RuntimeKind.FUSED) {
      throw new BadInputException(
          "a compiler that fuses chooses its own order. Use the graph or eager runtime, on the model that 'joulegraph fuse --output' writes.");
    }
    Target where = !planned && target.regime() == Regime.NULL ? target.in(Regime.STEADY) : target;
    Analysis baseline = Analysis.run(model, pipeline, where, confidence, plan);
    List<Choice> choices = new ArrayList<>(List.of(choice("as given", baseline, baseline)));
    List<String> remarks = new ArrayList<>();
    choices.addAll(
        model.naming(
            () ->
                planned
                    ? timings(baseline, deadline, remarks)
                    : orders(baseline, deadline, remarks)));
    if (deadline.cutShort()) {
      remarks.add("The time limit stopped the search, so this is the best so far.");
    }
    if (baseline.estimate().isPartial()) {
      remarks.add("Unpriced nodes could turn any difference either way.");
    }
    return new OrderStudy(
        baseline,
        Ranking.of(choices, Choice::alternative, maxSeconds, confidence),
        remarks,
        deadline.cutShort());
  }

  private static Choice choice(String name, Analysis analysis, Analysis baseline) {
    Alternative alternative =
        Alternative.of(
            name,
            analysis.estimate().totals(),
            baseline.estimate().totals(),
            baseline.confidence());
    return new Choice(
        judged(alternative, baseline),
        analysis == baseline,
        analysis.estimate().memory().peakBytes(),
        analysis.plan().map(planned -> planned.estimate().plan()),
        () -> analysis);
  }

  private static Alternative judged(Alternative alternative, Analysis baseline) {
    return baseline.estimate().isPartial() ? alternative.undecided() : alternative;
  }

  private static List<Choice> orders(Analysis baseline, Deadline deadline, List<String> remarks) {
    LoadedModel model = baseline.model();
    Target target = baseline.target();
    LoweredProgram program = baseline.program();
    GraphEstimate plain =
        target
            .signatures()
            .map(library -> library.price(target.gpu(), program.inOrder(), target.point()))
            .map(measured -> Estimator.estimate(program, measured))
            .orElseGet(() -> Estimator.estimate(program, baseline.prices()));
    PassInContext pass =
        new PassInContext(
            program,
            plain,
            target.gpu(),
            target.point(),
            baseline.prices(),
            ReferenceOrder.of(model.model()));
    OrderSearch.Result found =
        OrderSearch.run(
            model.model().graph(), program, pass, target.gpu(), target.regime(), deadline);
    remarks.add(
        switch (found.coverage()) {
          case ONLY_ORDER -> "The kernels have only one legal order.";
          case EVERY_ORDER -> "Every legal order was priced.";
          case SOME_ORDERS -> "Not every legal order was priced, so a cheaper one may exist.";
          case NAMES_REUSED ->
              "No other order was tried: a subgraph reuses a name of the main graph, and a runtime may refuse that in another order. Give each value its own name.";
        });
    if (found.places().isEmpty()) {
      return List.of();
    }
    Model reordered = ReferenceOrder.reordered(model.model(), found.places());
    Choice choice =
        choice(
            "reordered",
            baseline.of(new LoadedModel(model.file(), reordered, model.source())),
            baseline);
    long room = Math.max(target.gpu().memoryBytes(), baseline.estimate().memory().peakBytes());
    if (choice.peakBytes() > room) {
      remarks.add("A cheaper order was left out, since it does not fit in memory.");
      return List.of();
    }
    // The search knows neither measured pairs nor that the host may set the pace.
    if (choice.alternative().saving().joules() <= 0) {
      return List.of();
    }
    remarks.add("The saving needs a runtime that runs the nodes in the order of the file.");
    return List.of(choice);
  }

  private static List<Choice> timings(Analysis baseline, Deadline deadline, List<String> remarks) {
    PlanEstimate given = baseline.plan().orElseThrow().estimate();
    remarks.add("Under a plan the launch timing is searched, and the nodes keep their order.");
    return LaunchSearch.run(
            Planning.planner(baseline.program(), baseline.pipeline(), baseline.target()),
            given,
            Planning.hardware(given.plan(), baseline.target()),
            baseline.confidence(),
            deadline)
        .stream()
        .map(
            timing ->
                new Choice(
                    judged(timing.alternative(), baseline),
                    false,
                    timing.peakBytes(),
                    Optional.of(timing.plan()),
                    () -> under(timing.plan(), baseline)))
        .toList();
  }

  private static Analysis under(Plan plan, Analysis baseline) {
    return Analysis.run(
        baseline.model(),
        baseline.pipeline(),
        baseline.target(),
        baseline.confidence(),
        Optional.of(PlanSettings.of(Document.parse(PlanText.json(plan), "the chosen plan"))));
  }

  /** Empty if nothing keeps the time limit. */
  public Optional<Choice> best() {
    return ranking.best().stream().findFirst();
  }

  /** Whether any choice is certainly better or worse than the model as given. */
  public boolean matters() {
    return Stream.concat(ranking.best().stream(), ranking.tooSlow().stream())
        .anyMatch(choice -> choice.alternative().verdict() != Verdict.UNDECIDED);
  }

  /** Writes the best model or plan, and says what became of external data. */
  public List<String> write(Path output) {
    Choice best = best().orElseThrow();
    LoadedModel model = baseline.model();
    AtomicFile.checkWritable(output);
    if (best.plan().isPresent()) {
      PlanText.write(best.plan().get(), baseline.program().batch(), output);
      return List.of();
    }
    ModelSource.OrderWriter writer = LoadedModel.asBadInput(model.source()::orderWriter);
    Model reordered = best.analysis().get().model().model();
    return Annotating.copy(model, output, channel -> writer.write(reordered, channel));
  }
}
