package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One row of the operator table.
 *
 * @param random whether equal inputs can give different outputs
 */
public record OpSchema(OpKind kind, ShapeRule rule, @Nullable FoldRule folding, boolean random) {
  /** Infers the outputs, and folds the first if the contents of all inputs are known. */
  public List<ValueInfo> infer(OpCall call) {
    List<ValueInfo> results = rule.infer(call);
    for (int i = 0; i < results.size() && i < call.outputCount(); i++) {
      Shape shape = results.get(i).tensor().shape();
      if (shape != null) {
        requireCountable(call, shape);
      }
    }
    if (folding == null || !contentsKnown(call)) {
      return results;
    }
    try {
      return List.of(results.get(0).withContents(folding.fold(call, results.get(0))));
    } catch (ArithmeticException | IndexOutOfBoundsException | UnknownShapeException unfoldable) {
      // The shape still holds where the values overflow or an index is out of range.
      return results;
    }
  }

  /** Whether the call's outputs are the same on every run. */
  public boolean isConstant(OpCall call) {
    if (random || (kind == OpKind.DROPOUT && mayTrain(call))) {
      return false;
    }
    for (int i = 0; kind != OpKind.METADATA && i < inputsRead(call); i++) {
      if (call.has(i) && !call.input(i).isConstant()) {
        return false;
      }
    }
    return true;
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

  /** Concat needs no contents from an empty input. */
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

  /** Dropout's third input is its training mode. */
  private static boolean mayTrain(OpCall call) {
    return call.has(2) && !Contents.ofIntegers(0).equals(call.input(2).contents());
  }
}
