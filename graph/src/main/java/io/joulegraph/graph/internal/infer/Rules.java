package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.FoldRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.UnknownShapeException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Applies an operator's rules to one call. */
final class Rules {
  private Rules() {}

  /** The outputs, with the contents of the first where they fold. */
  static List<ValueInfo> apply(OpSchema operator, OpCall call) {
    List<ValueInfo> results = operator.rule().infer(call);
    for (int i = 0; i < results.size() && i < call.outputCount(); i++) {
      Shape shape = results.get(i).tensor().shape();
      if (shape != null) {
        requireCountable(call, shape);
      }
    }
    FoldRule folding = operator.folding();
    if (folding == null || !contentsKnown(call)) {
      return results;
    }
    try {
      return List.of(results.get(0).holding(folding.fold(call, results.get(0))));
    } catch (ArithmeticException | IndexOutOfBoundsException | UnknownShapeException unfoldable) {
      // The shape stands even where the numbers overflow or an index is out of range.
      return results;
    }
  }

  private static void requireCountable(OpCall call, Shape shape) {
    for (int axis = 0; axis < shape.rank(); axis++) {
      if (shape.size(axis) < 0) {
        throw call.mismatch("the result would have shape " + shape);
      }
    }
    // Throws if the count does not fit.
    shape.count();
  }

  /** CastLike reads only the type of its second input. */
  private static int inputsRead(OpCall call) {
    return call.operator().equals("CastLike") ? 1 : call.inputs().size();
  }

  private static boolean contentsKnown(OpCall call) {
    for (int i = inputsRead(call) - 1; i >= 0; i--) {
      if (call.has(i) && call.input(i).contents() == null) {
        Shape shape = call.input(i).tensor().shape();
        if (shape == null || shape.count() > 0 || !call.operator().equals("Concat")) {
          return false;
        }
      }
    }
    return true;
  }

  static boolean isFixed(OpSchema operator, OpCall call) {
    if (operator.random() || (operator.kind() == OpKind.DROPOUT && mayTrain(call))) {
      return false;
    }
    for (int i = 0; operator.kind() != OpKind.METADATA && i < inputsRead(call); i++) {
      if (call.has(i) && !call.input(i).tensor().isConstant()) {
        return false;
      }
    }
    return true;
  }

  private static boolean mayTrain(OpCall call) {
    return call.has(2) && !Contents.ofIntegers(0).equals(call.input(2).contents());
  }

  /** The root cause behind the first value that has no shape. */
  static @Nullable String unknownInput(List<? extends @Nullable ValueInfo> values) {
    for (int i = 0; i < values.size(); i++) {
      ValueInfo value = values.get(i);
      if (value != null && value.unknownBecause() != null) {
        return value.unknownBecause();
      }
    }
    return null;
  }

  static List<ValueInfo> custom(CallSite site, Function<Operation, List<Tensor>> rule) {
    OpCall call = site.call();
    String cause = unknownInput(call.inputs());
    if (cause != null) {
      throw new UnknownShapeException(cause);
    }
    List<ValueInfo> results = new ArrayList<>();
    try {
      for (Tensor tensor :
          rule.apply(site.operation(OpKind.CUSTOM, call.inputs(), List.of(), null))) {
        Shape shape = tensor.shape();
        results.add(
            shape == null
                ? ValueInfo.unknown(
                    tensor.type(), "the added rule gives " + call.title() + " no shape")
                : ValueInfo.of(tensor.type(), shape));
      }
    } catch (RuntimeException failure) {
      throw new GraphException(
          "the added rule for " + call.title() + " failed: " + failure, failure);
    }
    return results;
  }
}
