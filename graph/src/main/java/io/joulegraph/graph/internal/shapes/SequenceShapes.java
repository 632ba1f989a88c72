package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.fold.LayoutFolds;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Shape rules of operators on sequences of tensors and on optionals. */
public final class SequenceShapes {
  private static final int MAX_LENGTH = 100_000;

  private SequenceShapes() {}

  /** The tensors of an input that must be a sequence. */
  public static List<ValueInfo> elements(OpCall call, int input) {
    call.shape(input);
    call.require(call.input(input).kind() == ValueInfo.Kind.SEQUENCE, "it needs a sequence");
    return call.input(input).elements();
  }

  public static List<ValueInfo> empty(OpCall call) {
    return List.of(ValueInfo.sequence(call.type("dtype", DataType.FLOAT), List.of()));
  }

  public static List<ValueInfo> construct(OpCall call) {
    List<ValueInfo> elements = new ArrayList<>();
    for (int input = 0; input < call.inputs().size(); input++) {
      elements.add(tensor(call, input));
    }
    return List.of(ValueInfo.sequence(call.type(0), elements));
  }

  private static ValueInfo tensor(OpCall call, int input) {
    call.require(
        call.input(input).kind() == ValueInfo.Kind.TENSOR, "a sequence holds tensors only");
    return call.input(input);
  }

  public static List<ValueInfo> insert(OpCall call) {
    List<ValueInfo> elements = new ArrayList<>(elements(call, 0));
    boolean atEnd = !call.has(2) || call.integer(2) == elements.size();
    elements.add(atEnd ? elements.size() : position(call, 2), tensor(call, 1));
    return List.of(ValueInfo.sequence(call.type(1), elements));
  }

  public static List<ValueInfo> erase(OpCall call) {
    List<ValueInfo> elements = new ArrayList<>(elements(call, 0));
    elements.remove(call.has(1) ? position(call, 1) : elements.size() - 1);
    return List.of(ValueInfo.sequence(call.type(0), elements));
  }

  public static List<ValueInfo> at(OpCall call) {
    List<ValueInfo> elements = elements(call, 0);
    if (call.input(1).contents() == null
        && !elements.isEmpty()
        && elements.stream().allMatch(elements.get(0)::hasSameShape)) {
      return List.of(elements.get(0).withoutContents());
    }
    return List.of(elements.get(position(call, 1)));
  }

  private static int position(OpCall call, int input) {
    int length = elements(call, 0).size();
    long position = call.integer(input);
    if (position < -length || position >= length) {
      throw call.mismatch("position " + position + " is outside a sequence of " + length);
    }
    return (int) (position < 0 ? position + length : position);
  }

  public static List<ValueInfo> length(OpCall call) {
    return GeneratorShapes.scalar(DataType.INT64, elements(call, 0).size());
  }

  public static List<ValueInfo> split(OpCall call) {
    int axis = call.axisOr(0);
    if (call.has(1) && call.shape(1).rank() > 0) {
      return List.of(
          ValueInfo.sequence(call.type(0), IndexingShapes.parts(call, axis, call.integers(1))));
    }
    long size = call.shape(0).size(axis);
    long length = call.has(1) ? call.integer(1) : 1;
    call.require(length > 0, "its parts are empty");
    long count = WindowShapes.ceilDivide(size, length);
    if (count > MAX_LENGTH) {
      throw call.unknown("makes a sequence of more than " + MAX_LENGTH + " tensors");
    }
    long[] lengths = new long[(int) count];
    Arrays.setAll(lengths, i -> Math.min(length, size - i * length));
    List<ValueInfo> parts = IndexingShapes.parts(call, axis, lengths);
    if (!call.has(1) && call.attributes().integer("keepdims", 1) == 0) {
      parts.replaceAll(part -> IndexingShapes.at(part, axis, 0));
    }
    return List.of(ValueInfo.sequence(call.type(0), parts));
  }

  public static List<ValueInfo> concat(OpCall call) {
    return List.of(
        join(call, elements(call, 0), call.attributes().integer("axis", 0), call.flag("new_axis")));
  }

  /** Tensors joined along an axis of theirs, or stacked along a new one. */
  public static ValueInfo join(OpCall call, List<ValueInfo> parts, long along, boolean stacked) {
    call.require(!parts.isEmpty(), "there is nothing to join");
    int axis = call.axis(along, parts.get(0).shape().rank() + (stacked ? 1 : 0));
    List<Shape> shapes = new ArrayList<>();
    for (ValueInfo part : parts) {
      shapes.add(stacked ? part.shape().inserting(axis, 1) : part.shape());
    }
    ValueInfo joined = ValueInfo.of(parts.get(0).type(), LayoutShapes.join(call, shapes, axis));
    return joined.withContents(LayoutFolds.join(parts, axis, joined));
  }

  public static List<ValueInfo> optional(OpCall call) {
    return List.of(call.has(0) ? call.input(0) : ValueInfo.emptyOptional());
  }

  public static List<ValueInfo> hasElement(OpCall call) {
    if (call.has(0)) {
      call.shape(0);
    }
    boolean present = call.has(0) && call.input(0).kind() != ValueInfo.Kind.EMPTY_OPTIONAL;
    return GeneratorShapes.scalar(DataType.BOOL, present ? 1 : 0);
  }

  public static List<ValueInfo> element(OpCall call) {
    call.require(call.input(0).kind() != ValueInfo.Kind.EMPTY_OPTIONAL, "the optional is empty");
    return List.of(call.input(0));
  }
}
