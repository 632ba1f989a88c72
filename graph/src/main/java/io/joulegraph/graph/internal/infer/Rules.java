package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.Folding;
import io.joulegraph.graph.internal.rule.Operator;
import io.joulegraph.graph.internal.rule.Undecided;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Applies an operator's rules to one call. */
final class Rules {
  private Rules() {}

  /** The outputs, with the contents of the first where they fold. */
  static List<Value> apply(Operator operator, Call call) {
    List<Value> results = operator.rule().infer(call);
    for (int i = 0; i < results.size() && i < call.outputCount(); i++) {
      Shape shape = results.get(i).tensor().shape();
      if (shape != null) {
        requireCountable(call, shape);
      }
    }
    Folding folding = operator.folding();
    if (folding == null || !contentsKnown(call)) {
      return results;
    }
    try {
      return List.of(results.get(0).holding(folding.fold(call, results.get(0))));
    } catch (ArithmeticException | IndexOutOfBoundsException | Undecided unfoldable) {
      // The shape stands even where the numbers overflow or an index is out of range.
      return results;
    }
  }

  private static void requireCountable(Call call, Shape shape) {
    for (int axis = 0; axis < shape.rank(); axis++) {
      if (shape.size(axis) < 0) {
        throw call.mismatch("the result would have shape " + shape);
      }
    }
    // Throws if the count does not fit.
    shape.count();
  }

  /** CastLike reads only the type of its second input. */
  private static int inputsRead(Call call) {
    return call.operator().equals("CastLike") ? 1 : call.inputs().size();
  }

  private static boolean contentsKnown(Call call) {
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

  static boolean isFixed(Operator operator, Call call) {
    if (operator.random() || (operator.family() == Family.DROPOUT && mayTrain(call))) {
      return false;
    }
    for (int i = 0; operator.family() != Family.METADATA && i < inputsRead(call); i++) {
      if (call.has(i) && !call.input(i).tensor().fixed()) {
        return false;
      }
    }
    return true;
  }

  private static boolean mayTrain(Call call) {
    return call.has(2) && !Contents.ofIntegers(0).equals(call.input(2).contents());
  }

  /** The root cause behind the first value that has no shape. */
  static @Nullable String unknownInput(List<? extends @Nullable Value> values) {
    for (int i = 0; i < values.size(); i++) {
      Value value = values.get(i);
      if (value != null && value.unknownBecause() != null) {
        return value.unknownBecause();
      }
    }
    return null;
  }

  static List<Value> custom(Site site, Function<Operation, List<Tensor>> rule) {
    Call call = site.call();
    String cause = unknownInput(call.inputs());
    if (cause != null) {
      throw new Undecided(cause);
    }
    List<Value> results = new ArrayList<>();
    try {
      for (Tensor tensor :
          rule.apply(site.operation(Family.CUSTOM, call.inputs(), List.of(), null))) {
        Shape shape = tensor.shape();
        results.add(
            shape == null
                ? Value.unknown(tensor.type(), "the added rule gives " + call.title() + " no shape")
                : Value.of(tensor.type(), shape));
      }
    } catch (RuntimeException failure) {
      throw new GraphException(
          "the added rule for " + call.title() + " failed: " + failure, failure);
    }
    return results;
  }
}
