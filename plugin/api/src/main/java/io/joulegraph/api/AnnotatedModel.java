package io.joulegraph.api;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.passes.internal.annotate.Annotator;
import io.joulegraph.passes.internal.annotate.BudgetTerms;
import io.joulegraph.passes.internal.engine.EstimateResult;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A model with an estimate, its settings and any budget in its metadata, under {@code joulegraph.}.
 */
public final class AnnotatedModel {
  private final EstimateResult result;
  private final BudgetTerms budget;

  AnnotatedModel(EstimateResult result, BudgetTerms budget) {
    this.result = result;
    this.budget = budget;
  }

  /**
   * Whether the other model has the nodes, types and shapes of the one that was estimated. Ask this
   * before you store the keys in a graph that may have changed. Trained values make no difference.
   */
  public boolean describes(JouleGraph other) {
    return structure(other.request().model().model().graph())
        .equals(structure(result.model().model().graph()));
  }

  private static List<Object> structure(Graph graph) {
    Map<String, StoredTensor> tensors = new HashMap<>(graph.initializers());
    tensors.replaceAll(
        (name, each) ->
            each.type().isFloating() ? new StoredTensor(each.type(), each.shape(), null) : each);
    Set<List<Object>> nodes =
        graph.nodes().stream()
            .map(
                node ->
                    List.of(
                        node.name(),
                        node.operator(),
                        node.inputs(),
                        node.outputs(),
                        node.attributes()))
            .collect(Collectors.toSet());
    return List.of(nodes, tensors, graph.declared());
  }

  /** The keys of the whole model, such as {@code joulegraph.energy_j}. */
  public Map<String, String> onModel() {
    return Annotator.onModel(result, budget);
  }

  /** The keys of each node of the main graph, by its name. */
  public Map<String, Map<String, String>> onNodes() {
    Annotations annotations = Annotator.annotations(result, budget);
    Map<String, Map<String, String>> byName = new LinkedHashMap<>();
    for (Node node : result.model().model().graph().nodes()) {
      byName.put(node.name(), annotations.byNodeId().getOrDefault(node.id(), Map.of()));
    }
    return byName;
  }

  /**
   * Writes the model whole or not at all. The file may be the input. An input whose graph has
   * changed since it was loaded is refused.
   *
   * @return sentences on what was done to keep external data reachable
   */
  public List<String> write(Path file) {
    return JavaNames.call(() -> Annotator.write(result, budget, file));
  }
}
