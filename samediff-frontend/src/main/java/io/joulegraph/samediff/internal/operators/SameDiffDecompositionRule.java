package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.rule.DecompositionRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Decomposes one SameDiff node. An operator that no table has stays unknown.
 *
 * @param varies whether it runs every time, even if it reads only weights and constants
 */
public record SameDiffDecompositionRule(SameDiffNode node, boolean varies)
    implements DecompositionRule {
  private static final Set<String> CONTROL_FLOW =
      Set.of("enter", "exit", "switch", "merge", "next_iteration", "loop_cond", "invoke");

  /** Each gives null for the operators of the others. */
  private static final List<Function<Decomposition, @Nullable List<ValueInfo>>> TABLES =
      List.of(
          ElementwiseOps::translate,
          LinalgOps::translate,
          CnnOps::translate,
          NnOps::translate,
          LayoutOps::translate,
          ReductionOps::translate,
          RnnOps::translate,
          LossOps::translate,
          GradientOps::translate);

  @Override
  public boolean isGradient() {
    return node.isGradient();
  }

  @Override
  public List<ValueInfo> decompose(OpCall call, Parts parts) {
    if (CONTROL_FLOW.contains(node.operator())) {
      throw call.unknown("is part of a SameDiff loop or branch, which is not supported");
    }
    Decomposition decomposition = new Decomposition(node, call, parts, varies);
    for (Function<Decomposition, @Nullable List<ValueInfo>> table : TABLES) {
      List<ValueInfo> results = table.apply(decomposition);
      if (results != null) {
        return results;
      }
    }
    throw call.unknown("is a SameDiff operator that is not supported");
  }
}
