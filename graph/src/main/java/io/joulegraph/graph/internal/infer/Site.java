package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node as one frame runs it. */
record Site(Frame frame, Node node, List<String> scope, Call call) {
  int origin() {
    Frame.Caller caller = frame.caller();
    return caller == null ? node.id() : caller.origin();
  }

  Graph subgraph(String attribute) {
    if (call.attributes().byName().get(attribute) instanceof Attribute.OfGraph body) {
      return body.graph();
    }
    throw call.mismatch("it has no " + attribute);
  }

  Operation operation(
      Family family,
      List<? extends @Nullable Value> inputs,
      List<? extends @Nullable Value> outputs,
      @Nullable String unknownBecause) {
    return new Operation(
        call.name(),
        origin(),
        scope,
        node.domain(),
        node.operator(),
        call.opset(),
        family,
        tensors(inputs),
        tensors(outputs),
        call.attributes(),
        1,
        unknownBecause);
  }

  private static List<@Nullable Tensor> tensors(List<? extends @Nullable Value> values) {
    List<@Nullable Tensor> tensors = new ArrayList<>(values.size());
    for (int i = 0; i < values.size(); i++) {
      Value value = values.get(i);
      tensors.add(value == null ? null : value.tensor());
    }
    return Collections.unmodifiableList(tensors);
  }
}
