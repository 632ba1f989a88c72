package io.joulegraph.samediff;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.AnnotatedModel;
import io.joulegraph.api.Budget;
import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.operators.SameDiffNode;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.nd4j.autodiff.samediff.ArrayHolder;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.autodiff.samediff.internal.SameDiffOp;
import org.nd4j.autodiff.samediff.optimize.OptimizationHelper;
import org.nd4j.autodiff.samediff.optimize.Optimizer;
import org.nd4j.autodiff.samediff.optimize.OptimizerSet;

/**
 * For SameDiff's {@code GraphOptimizer}: applies other optimizers' rewrites only where they save
 * energy, annotates the graph, and holds it to a budget. List it last, so that it sees the final
 * graph. Every setting returns a new set.
 */
public final class EnergyOptimizations implements OptimizerSet {
  private final UnaryOperator<JouleGraph> settings;
  private final List<OptimizerSet> guarded;
  private final Optional<Budget> budget;
  private final Consumer<String> log;

  /** GraphOptimizer makes three rounds and does not say which is the last. */
  private volatile @Nullable Finished finished;

  private record Finished(WeakReference<SameDiff> graph, List<SameDiffNode> invocations) {}

  private EnergyOptimizations(
      UnaryOperator<JouleGraph> settings,
      List<OptimizerSet> guarded,
      Optional<Budget> budget,
      Consumer<String> log) {
    this.settings = settings;
    this.guarded = guarded;
    this.budget = budget;
    this.log = log;
  }

  /** The GPU and whatever else the estimates need, as in {@code model -> model.on("h100")}. */
  public static EnergyOptimizations with(UnaryOperator<JouleGraph> settings) {
    return new EnergyOptimizations(settings, List.of(), Optional.empty(), line -> {});
  }

  /**
   * Adds optimizers whose rewrites must save energy. Each rewrite is tried on a copy of the graph
   * first, so an optimizer must do the same to equal graphs.
   */
  public EnergyOptimizations guarding(OptimizerSet... sets) {
    return new EnergyOptimizations(
        settings, Stream.concat(guarded.stream(), Arrays.stream(sets)).toList(), budget, log);
  }

  /**
   * Throws {@link BudgetNotMetException} unless the graph passes this, and any budget that it
   * stores.
   */
  public EnergyOptimizations budget(Budget budget) {
    return new EnergyOptimizations(settings, guarded, Optional.of(budget), log);
  }

  /** Takes a sentence for each rewrite, applied or declined, with the reason. */
  public EnergyOptimizations logging(Consumer<String> log) {
    return new EnergyOptimizations(settings, guarded, budget, log);
  }

  @Override
  public List<Optimizer> getOptimizers() {
    return List.of(new WholeGraph());
  }

  /** Is called for each operator, and does all its work at the first. */
  private final class WholeGraph implements Optimizer {
    private @Nullable SameDiff seen;

    @Override
    public boolean checkAndApply(
        SameDiff sd,
        OptimizationHelper helper,
        SameDiffOp op,
        ArrayHolder constants,
        ArrayHolder variables) {
      if (seen == sd) {
        return false;
      }
      seen = sd;
      Finished last = finished;
      if (last != null
          && last.graph().get() == sd
          && last.invocations().equals(LiveGraph.read(sd).nodes())) {
        return false;
      }
      boolean changed = optimize(sd, helper);
      finished = new Finished(new WeakReference<>(sd), LiveGraph.read(sd).nodes());
      return changed;
    }
  }

  private boolean optimize(SameDiff sd, OptimizationHelper helper) {
    Trials trials =
        new Trials(sd, helper, graph -> settings.apply(SameDiffEnergy.of(graph)).estimate(), log);
    boolean changed = trials.run(guarded);
    Estimate estimate = trials.estimate();
    AnnotatedModel annotated = estimate.annotated();
    if (budget.isPresent() || SameDiffEnergy.of(sd).hasStoredBudget()) {
      Budget.Result result = budget.orElse(Budget.NONE).check(estimate);
      if (!result.passed()) {
        throw new BudgetNotMetException(result, estimate);
      }
      annotated = result.annotated();
    }
    SameDiffEnergy.annotate(sd, annotated);
    // SameDiff's RemoveUnusedConstants fails, in the next round, on a constant that the original
    // graph lacks.
    requireNonNull(sd.getVariables().get(AnnotationText.CONSTANT))
        .setInputsForOp(new ArrayList<>(sd.getOps().keySet().stream().limit(1).toList()));
    return changed;
  }
}
