package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Sums the ONNX operators that another format's operator became, under its own name. */
public final class SourceOperators {
  private SourceOperators() {}

  public static List<NodeEstimate> of(Graph graph, List<NodeEstimate> parts) {
    Map<Integer, List<NodeEstimate>> byOrigin = new LinkedHashMap<>();
    List<NodeEstimate> added = new ArrayList<>();
    for (NodeEstimate part : parts) {
      int origin = part.node().origin();
      boolean own = origin >= 0 && origin < graph.nodes().size();
      (own ? byOrigin.computeIfAbsent(origin, key -> new ArrayList<>()) : added).add(part);
    }
    List<NodeEstimate> whole = new ArrayList<>();
    byOrigin.forEach((origin, own) -> whole.add(gather(graph.nodes().get(origin), own)));
    whole.addAll(added);
    return whole;
  }

  private static NodeEstimate gather(Node node, List<NodeEstimate> parts) {
    Comparator<NodeEstimate> unpricedLast = Comparator.comparing(part -> !part.isPriced());
    NodeEstimate main =
        Collections.max(parts, unpricedLast.thenComparing(part -> part.cost().energyJoules()));
    List<Launches> launches =
        parts.stream().flatMap(part -> part.lowering().launches().stream()).toList();
    Operation heaviest = main.node();
    List<@Nullable Tensor> outputs = new ArrayList<>();
    parts.forEach(part -> outputs.addAll(part.node().outputs()));
    outputs.removeIf(tensor -> tensor == null || !node.outputs().contains(tensor.name()));
    return new NodeEstimate(
        new Operation(
            heaviest.name(),
            node.id(),
            heaviest.scope(),
            node.domain(),
            node.operator(),
            1,
            heaviest.kind(),
            heaviest.inputs(),
            outputs,
            heaviest.attributes(),
            heaviest.executions(),
            heaviest.unknownBecause()),
        main.lowering() instanceof Lowering.Kernels kernels
            ? new Lowering.Kernels(launches, kernels.assumption())
            : main.lowering(),
        NodeCost.sum(parts.stream().map(NodeEstimate::cost).toList()),
        main.placement());
  }
}
