package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A node in one frame, with its inputs and attributes resolved. */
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
        call.domain(),
        call.operator(),
        call.opset(),
        kind,
        tensors(inputs),
        tensors(outputs),
        call.attributes(),
        1,
        unknownBecause);
  }

  /** Runs the shape rule of a custom operator, which is the user's code and may fail in any way. */
  List<ValueInfo> inferCustom(Function<Operation, List<Tensor>> rule) {
    call.requireInputShapes();
    List<ValueInfo> results = new ArrayList<>();
    String noShape = "the added rule gives " + call.title() + " no shape";
    try {
      for (Tensor tensor : rule.apply(operation(OpKind.CUSTOM, call.inputs(), List.of(), null))) {
        Shape shape = tensor.shape();
        DataType type = tensor.type();
        results.add(shape == null ? ValueInfo.unknown(type, noShape) : ValueInfo.of(type, shape));
      }
    } catch (RuntimeException failure) {
      throw new GraphException(
          "the added rule for " + call.title() + " failed: " + failure, failure);
    }
    return results;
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
