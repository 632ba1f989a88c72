package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node as one frame runs it. */
record CallSite(Frame frame, Node node, List<String> scope, OpCall call) {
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
      OpKind kind,
      List<? extends @Nullable ValueInfo> inputs,
      List<? extends @Nullable ValueInfo> outputs,
      @Nullable String unknownBecause) {
    return new Operation(
        call.name(),
        origin(),
        scope,
        node.domain(),
        node.operator(),
        call.opset(),
        kind,
        tensors(inputs),
        tensors(outputs),
        call.attributes(),
        1,
        unknownBecause);
  }

  private static List<@Nullable Tensor> tensors(List<? extends @Nullable ValueInfo> values) {
    List<@Nullable Tensor> tensors = new ArrayList<>(values.size());
    for (int i = 0; i < values.size(); i++) {
      ValueInfo value = values.get(i);
      tensors.add(value == null ? null : value.tensor());
    }
    return Collections.unmodifiableList(tensors);
  }
}
