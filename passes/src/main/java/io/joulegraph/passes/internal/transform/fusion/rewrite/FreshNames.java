package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Names that no node or value of a model has, or ends in. */
final class FreshNames {
  private final String prefix;
  private int count;

  FreshNames(Model model) {
    List<String> taken = new ArrayList<>();
    for (Graph graph : Subgraphs.withNested(model.graph())) {
      taken.addAll(graph.inputs());
      taken.addAll(graph.initializers().keySet());
      taken.addAll(graph.declared().keySet());
      for (Node node : graph.nodes()) {
        taken.add(node.name());
        taken.addAll(node.outputs());
      }
    }
    prefix =
        IntStream.iterate(1, round -> round + 1)
            .mapToObj(round -> round == 1 ? "fused_" : "fused" + round + "_")
            .filter(each -> taken.stream().noneMatch(name -> name.contains(each)))
            .findFirst()
            .orElseThrow();
  }

  String fresh() {
    return prefix + count++;
  }
}
