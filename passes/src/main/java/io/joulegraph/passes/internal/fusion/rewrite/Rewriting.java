package io.joulegraph.passes.internal.fusion.rewrite;

import io.joulegraph.graph.internal.GraphEdit;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.infer.Bindings;
import io.joulegraph.graph.internal.infer.Vocabulary;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.fusion.Fuser;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What to change in a model for its chosen fusions.
 *
 * @param groups the fusions that are not one ONNX node once the edit is made
 * @param rewritten how many of each idiom became ONNX operators
 * @param left how many did not, by idiom and reason
 */
public record Rewriting(
    GraphEdit edit,
    List<Rewriting.Group> groups,
    Map<String, Integer> rewritten,
    Map<Rewriting.Refusal, Integer> left) {
  /** That of Swish, the newest operator that is written. */
  public static final int NEWEST_OPSET = 24;

  /** Nodes that should share a kernel, by their ids before the edit. */
  public record Group(String name, Set<Integer> ids) {}

  /** Why an idiom stays as it is. */
  public record Refusal(String idiom, String because) {}

  /** The opset rises as far as the idioms need, up to {@code newestOpset}; it never falls. */
  public static Rewriting of(
      Model model,
      Bindings bindings,
      Vocabulary vocabulary,
      LoweredProgram unfused,
      Fuser.Choice choice,
      int newestOpset) {
    return new Rewriter(model, bindings, vocabulary, unfused, newestOpset).rewrite(choice);
  }
}
