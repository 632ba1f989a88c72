package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.frontend.GraphEdit;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What to change in a model for its chosen fusions.
 *
 * @param groups the fusions that are not one ONNX node once the edit is made
 * @param rewritten how many of each pattern became ONNX operators
 * @param refused how many did not, by pattern and reason
 */
public record FusionRewrite(
    GraphEdit edit,
    List<FusionRewrite.Group> groups,
    Map<String, Integer> rewritten,
    Map<FusionRewrite.Refusal, Integer> refused) {
  /** That of Swish, the newest operator that is written. */
  public static final int NEWEST_OPSET = 24;

  /** Nodes that should share a kernel, by their ids before the edit. */
  public record Group(String name, Set<Integer> ids) {}

  /** Why a pattern stays as it is. */
  public record Refusal(String pattern, String because) {}

  /** The opset rises as far as the patterns need, up to {@code newestOpset}; it never falls. */
  public static FusionRewrite of(
      Model model,
      Bindings bindings,
      OperatorRegistry vocabulary,
      LoweredProgram unfused,
      FusionPlanner.Selection selection,
      int newestOpset) {
    return new FusionRewriter(model, bindings, vocabulary, unfused, newestOpset).rewrite(selection);
  }
}
