package io.joulegraph.passes.internal.search.reorder;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.annotate.ModelCopy;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.execute.context.KernelContext;
import io.joulegraph.passes.internal.execute.context.ReferenceOrder;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.passes.internal.search.rank.Candidate;
import io.joulegraph.passes.internal.search.rank.Ranking;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * A model as given, against other orders of its nodes or, under a plan, other launch timings.
 *
 * @param remarks how far the search went, and what it left out
 */
public record ReorderResult(
    EstimateResult baseline, Ranking<Candidate> ranking, List<String> remarks, boolean cutShort) {
  /** Without a plan, a request that ignores context is taken to be in the steady one. */
  public static ReorderResult of(
      EstimateRequest given, OptionalDouble maxSeconds, Deadline deadline) {
    boolean planned = given.hasPlan();
    if (!planned && given.options().fuses()) {
      throw new BadInputException(
          "a compiler that fuses chooses its own order. Use the graph or eager runtime, on the model that 'joulegraph fuse --output' writes.");
    }
    Engine engine = planned ? new Engine() : Engine.withoutFolding();
    EstimateResult baseline =
        engine.estimate(
            !planned && given.regime() == Regime.NULL ? given.with(Regime.STEADY) : given);
    List<Candidate> choices =
        new ArrayList<>(List.of(Candidate.of("as given", baseline, baseline)));
    List<String> remarks = new ArrayList<>();
    if (planned) {
      remarks.add("Under a plan the launch timing is searched, and the nodes keep their order.");
      choices.addAll(LaunchSearch.run(engine, baseline, deadline));
    } else {
      given
          .model()
          .withFileInErrors(() -> cheaperOrder(engine, baseline, deadline, remarks))
          .ifPresent(choices::add);
    }
    if (deadline.cutShort()) {
      remarks.add("The time limit stopped the search, so this is the best so far.");
    }
    if (baseline.isPartial()) {
      remarks.add("Unpriced nodes could turn any difference either way.");
    }
    Ranking<Candidate> ranking =
        Ranking.of(choices, Candidate::alternative, maxSeconds, given.confidence());
    return new ReorderResult(baseline, ranking, remarks, deadline.cutShort());
  }

  private static Optional<Candidate> cheaperOrder(
      Engine engine, EstimateResult baseline, Deadline deadline, List<String> remarks) {
    EstimateRequest request = baseline.request();
    LoadedModel model = request.model();
    IterationEstimate plain = engine.estimate(request.with(Regime.NULL)).heaviest();
    OrderSearch.Result found =
        OrderSearch.run(
            model.model().graph(),
            plain.execution().model().lowered().program(),
            new KernelContext(plain, ReferenceOrder.of(model.model())),
            baseline.gpu(),
            request.regime(),
            deadline);
    remarks.add(
        switch (found.coverage()) {
          case ONLY_ORDER -> "The kernels have only one legal order.";
          case EVERY_ORDER -> "Every legal order was priced.";
          case SOME_ORDERS -> "Not every legal order was priced, so a cheaper one may exist.";
          case NAMES_REUSED ->
              "No other order was tried: a subgraph reuses a name of the main graph, and a runtime may refuse that in another order. Give each value its own name.";
        });
    if (baseline.iterations().size() > 1) {
      remarks.add(
          "Orders were searched on the costliest execution, and the best was then priced on them all.");
    }
    if (found.places().isEmpty()) {
      return Optional.empty();
    }
    Model reordered = ReferenceOrder.reordered(model.model(), found.places());
    LoadedModel changed = new LoadedModel(model.file(), reordered, model.source());
    Candidate choice = Candidate.of("reordered", engine.estimate(request.with(changed)), baseline);
    if (!choice.fits() && choice.peakBytes() > baseline.peakMemoryBytes()) {
      remarks.add("A cheaper order was left out, since it does not fit in memory.");
      return Optional.empty();
    }
    // The search knows neither measured pairs nor that the host may set the pace.
    if (choice.alternative().saving().joules() <= 0) {
      return Optional.empty();
    }
    remarks.add("The saving needs a runtime that runs the nodes in the order of the file.");
    return Optional.of(choice);
  }

  /** Whether any choice is certainly better or worse than the model as given. */
  public boolean matters() {
    return ranking.all().anyMatch(choice -> choice.alternative().verdict() != Verdict.UNDECIDED);
  }

  /** Writes a choice's model or plan, and says what became of external data. */
  public List<String> write(Candidate choice, Path output) {
    LoadedModel model = baseline.model();
    AtomicFile.checkWritable(output);
    if (baseline.request().hasPlan()) {
      PlanWriter.write(choice.plan(), baseline.program().batch(), output);
      return List.of();
    }
    ModelSource.OrderWriter writer = LoadedModel.asBadInput(model.source()::orderWriter);
    return ModelCopy.write(
        model, output, channel -> writer.write(choice.request().model().model(), channel));
  }
}
