package io.joulegraph.graph.internal.sizing;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.UnknownShapeException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.sizing.Routed.Choices;
import io.joulegraph.graph.internal.sizing.Routed.Marks;
import io.joulegraph.graph.internal.sizing.Routed.Mask;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Follows a mixture of experts from the node that chooses them to the masks and counts that size
 * each expert's work. An expert's share depends on data, but the total over all experts does not.
 */
final class ExpertRouting {
  /** Experts times slots. A choice among more, as of a token from a vocabulary, is not routing. */
  private static final int MAX_SHARES = 1 << 14;

  /** Bounds the memory of all the tables together. */
  private static final int MAX_STORED_SHARES = 1 << 22;

  private static final ExpertLoad.Axis ONE_SLOT = new ExpertLoad.Axis(1, 1);

  private final Set<String> ruledOut;
  private final Map<String, Routed> tensors = new HashMap<>();
  private long storedShares;

  /** {@code ruledOut} names the nodes that are known not to route. */
  ExpertRouting(Set<String> ruledOut) {
    this.ruledOut = ruledOut;
  }

  @Nullable Routed of(@Nullable ValueInfo value) {
    return value == null || tensors.isEmpty() ? null : tensors.get(value.name());
  }

  /** Notes what an output of a node holds, and returns it. */
  @Nullable Routed follow(OpCall call, int index, ValueInfo output) {
    Routed routed = null;
    Shape shape = output.tensor().shape();
    if (shape != null
        && output.contents() == null
        && call.domain().isEmpty()
        && storedShares < MAX_STORED_SHARES) {
      try {
        routed = shape.count() == 0 ? null : derive(call, index, shape);
      } catch (UnknownShapeException | ShapeMismatchException | ArithmeticException untraceable) {
        // A rule needed more of the other inputs than is known.
      }
    }
    if (routed != null) {
      storedShares += routed.load().shares().size();
      tensors.put(output.name(), routed);
    } else if (!tensors.isEmpty()) {
      /* A branch that was rolled back may have used the name. */
      tensors.remove(output.name());
    }
    return routed;
  }

  private @Nullable Routed derive(OpCall call, int index, Shape shape) {
    if (call.operator().equals("OneHot")) {
      return oneHot(call, shape);
    }
    for (int i = 0; !tensors.isEmpty() && i < call.inputs().size(); i++) {
      if (of(call.inputs().get(i)) != null) {
        return new RoutingRules(
                call, input -> call.has(input) ? of(call.input(input)) : null, shape)
            .output(index);
      }
    }
    return switch (call.operator()) {
      case "TopK" ->
          index == 1
              ? choose(
                  call,
                  call.shape(0).size(call.axisOr(-1)),
                  shape,
                  ExpertLoad.Axis.of(shape, call.axisOr(-1)))
              : null;
      case "ArgMax", "ArgMin" -> choose(call, call.shape(0).size(call.axisOr(0)), shape, ONE_SLOT);
      case "Hardmax" -> {
        int axis = call.axisOr(call.opset() < 13 ? 1 : -1);
        Choices best = choose(call, shape.size(axis), shape.with(axis, 1), ONE_SLOT);
        yield best == null || (call.opset() < 13 && axis < shape.rank() - 1)
            ? null
            : new Mask(best.load().oneHot(axis, shape.size(axis)), Marks.ONES);
      }
      default -> null;
    };
  }

  /** A OneHot says by itself that its indices are choices, wherever they come from. */
  private @Nullable Routed oneHot(OpCall call, Shape shape) {
    Routed choices =
        of(call.input(0)) instanceof Choices known
            ? known
            : choose(call, call.integer(1), call.shape(0), ONE_SLOT);
    if (choices != null) {
      choices.load().router().confirm();
    }
    return new RoutingRules(call, input -> input == 0 ? choices : null, shape).output(0);
  }

  private @Nullable Choices choose(OpCall call, long experts, Shape shape, ExpertLoad.Axis slots) {
    return experts < 1 || experts > MAX_SHARES / slots.size() || ruledOut.contains(call.name())
        ? null
        : new Choices(ExpertLoad.even(new Router(call.name(), (int) experts), shape, slots));
  }
}
