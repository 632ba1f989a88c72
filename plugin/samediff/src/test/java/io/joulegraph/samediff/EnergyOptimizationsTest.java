package io.joulegraph.samediff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.api.Budget;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.autodiff.samediff.optimize.GraphOptimizer;
import org.nd4j.autodiff.samediff.optimize.OptimizerSet;
import org.nd4j.autodiff.samediff.optimize.optimizations.IdentityFunctionOptimizations;
import org.nd4j.autodiff.samediff.optimize.optimizations.OptimizationUtils;
import org.nd4j.autodiff.samediff.optimize.optimizations.UnusedFunctionOptimizations;

/** The optimizer set inside the real GraphOptimizer. */
class EnergyOptimizationsTest {
  private final Bench bench = new Bench();
  private final List<String> log = new ArrayList<>();
  private final EnergyOptimizations energy =
      EnergyOptimizations.with(model -> model.on("h100")).logging(log::add);

  /** The second relu changes nothing. */
  private SameDiff graph() {
    SameDiff sd = bench.sd;
    sd.nn.softmax(
        "scores",
        sd.nn.relu(sd.nn.relu(sd.identity(bench.x(64, 256).mmul(bench.weight(256, 256))), 0), 0));
    return sd;
  }

  private static OptimizerSet dropSecondRelu() {
    return () ->
        List.of(
            (sd, helper, op, constants, variables) -> {
              if (!op.getOp().opName().equals("relu")
                  || !sd.getVariableOutputOp(op.getInputsToOp().get(0)).opName().equals("relu")) {
                return false;
              }
              OptimizationUtils.removeOp(sd, op.getName());
              OptimizationUtils.replaceOpInputsWith(
                  sd, op.getOutputsOfOp().get(0), op.getInputsToOp().get(0));
              OptimizationUtils.removeVariable(sd, op.getOutputsOfOp().get(0));
              return true;
            });
  }

  private static OptimizerSet atTheProduct(Consumer<SameDiff> rewrite) {
    return () ->
        List.of(
            (sd, helper, op, constants, variables) -> {
              if (op.getName().equals("matmul")) {
                rewrite.accept(sd);
              }
              return op.getName().equals("matmul");
            });
  }

  private static SameDiff optimize(SameDiff sd, OptimizerSet... sets) {
    return GraphOptimizer.optimize(sd, List.of("scores"), List.of(sets));
  }

  private static List<String> operators(SameDiff sd) {
    return sd.getOps().values().stream().map(op -> op.getOp().opName()).toList();
  }

  @Test
  void theManualsExampleAppliesARewriteThatSaves() {
    SameDiff sd = graph();
    OptimizerSet myRewrites = dropSecondRelu();

    OptimizerSet energy =
        EnergyOptimizations.with(model -> model.on("h100"))
            .guarding(myRewrites)
            .budget(Budget.NONE.maxEnergy("50 mJ"))
            .logging(System.out::println);
    SameDiff optimized = GraphOptimizer.optimize(sd, List.of("scores"), List.of(energy));

    assertThat(operators(optimized)).containsExactly("matmul", "identity", "relu", "softmax");
    assertThat(operators(sd)).hasSize(5);
    assertThat(optimized.output(bench.feeds, "scores")).isEqualTo(sd.output(bench.feeds, "scores"));
    assertThat(SameDiffEnergy.operatorAnnotations(optimized))
        .containsOnlyKeys(optimized.getOps().keySet());
    assertThat(Double.parseDouble(SameDiffEnergy.annotations(optimized).get("joulegraph.energy_j")))
        .isLessThan(SameDiffEnergy.of(sd).on("h100").estimate().energyJoules());
  }

  @Test
  void declinesWhatCostsMoreSavesNothingCannotBePricedOrFails() {
    SameDiff sd = graph();

    SameDiff optimized =
        optimize(
            sd,
            energy.guarding(
                atTheProduct(graph -> graph.nn.tanh(graph.getVariable("scores"))),
                new IdentityFunctionOptimizations(),
                atTheProduct(graph -> graph.linalg.svd(graph.getVariable("scores"), false, false)),
                atTheProduct(graph -> OptimizationUtils.removeOp(graph, "absent"))));

    assertThat(operators(optimized)).isEqualTo(operators(sd));
    assertThat(log).hasSize(4).allMatch(line -> line.startsWith("Declined"));
    assertThat(log.get(0)).contains("it saves -");
    assertThat(log.get(1)).contains("RemoveIdentityOps at 'identity'");
    assertThat(log.get(2)).contains("unpriced");
    assertThat(log.get(3)).contains("failed on a copy");
  }

  @Test
  void worksAfterTheDefaultOptimizersAndAroundThem() {
    SameDiff sd = Networks.digits();
    List<OptimizerSet> defaults = GraphOptimizer.defaultOptimizations();

    SameDiff guarded = optimize(sd, energy.guarding(defaults.toArray(OptimizerSet[]::new)));
    SameDiff after =
        optimize(
            graph(),
            new UnusedFunctionOptimizations(),
            new IdentityFunctionOptimizations(),
            energy);

    assertThat(operators(guarded)).isEqualTo(operators(sd));
    assertThat(operators(after)).doesNotContain("identity");
    assertThat(after.outputAll(bench.feeds)).containsKey("scores");
    assertThat(SameDiffEnergy.annotations(after.dup())).containsKey("joulegraph.energy_j");
    assertThat(
            SameDiffEnergy.annotations(optimize(after, new UnusedFunctionOptimizations(), energy)))
        .isEqualTo(SameDiffEnergy.annotations(after));
  }

  @Test
  void failsABudgetThatIsExceededOrUndecided() {
    SameDiff sd = graph();
    Budget close =
        Budget.NONE.maxEnergy(SameDiffEnergy.of(sd).on("h100").estimate().energyJoules() + " J");

    assertThatThrownBy(() -> optimize(sd, energy.budget(Budget.NONE.maxEnergy("0.001 mJ"))))
        .isInstanceOfSatisfying(
            BudgetNotMetException.class, e -> assertThat(e.result().verdict()).isEqualTo("fail"));
    assertThatThrownBy(() -> optimize(sd, energy.budget(close)))
        .isInstanceOf(BudgetNotMetException.class)
        .hasMessageContaining("undecided");
    assertThat(SameDiffEnergy.annotations(optimize(sd, energy.budget(close.allowUndecided()))))
        .containsKey("joulegraph.budget");
  }

  @Test
  void aStoredBudgetHoldsInTheNextOptimization() {
    SameDiff held = optimize(graph(), energy.budget(Budget.NONE.maxEnergy("50 mJ")));
    held.linalg.svd(held.getVariable("scores"), false, false);

    assertThatThrownBy(() -> optimize(held, energy))
        .isInstanceOf(BudgetNotMetException.class)
        .hasMessageContaining("unpriced");
  }
}
