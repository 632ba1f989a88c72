package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.fold.Moves;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Sequences of tensors, and optionals. */
public final class Sequences {
  private static final int LONGEST = 100_000;

  private Sequences() {}

  /** The tensors of an input that must be a sequence. */
  public static List<Value> elements(Call call, int input) {
    call.shape(input);
    call.require(call.input(input).kind() == Value.Kind.SEQUENCE, "it needs a sequence");
    return call.input(input).elements();
  }

  public static List<Value> empty(Call call) {
    return List.of(Value.sequence(call.type("dtype", DataType.FLOAT), List.of()));
  }

  public static List<Value> construct(Call call) {
    List<Value> elements = new ArrayList<>();
    for (int input = 0; input < call.inputs().size(); input++) {
      elements.add(tensor(call, input));
    }
    return List.of(Value.sequence(call.type(0), elements));
  }

  private static Value tensor(Call call, int input) {
    call.require(call.input(input).kind() == Value.Kind.TENSOR, "a sequence holds tensors only");
    return call.input(input);
  }

  public static List<Value> insert(Call call) {
    List<Value> elements = new ArrayList<>(elements(call, 0));
    boolean atEnd = !call.has(2) || call.integer(2) == elements.size();
    elements.add(atEnd ? elements.size() : position(call, 2), tensor(call, 1));
    return List.of(Value.sequence(call.type(1), elements));
  }

  public static List<Value> erase(Call call) {
    List<Value> elements = new ArrayList<>(elements(call, 0));
    elements.remove(call.has(1) ? position(call, 1) : elements.size() - 1);
    return List.of(Value.sequence(call.type(0), elements));
  }

  public static List<Value> at(Call call) {
    List<Value> elements = elements(call, 0);
    if (call.input(1).contents() == null
        && !elements.isEmpty()
        && elements.stream().allMatch(elements.get(0)::isShapedLike)) {
      return List.of(elements.get(0).withoutContents());
    }
    return List.of(elements.get(position(call, 1)));
  }

  private static int position(Call call, int input) {
    int length = elements(call, 0).size();
    long position = call.integer(input);
    if (position < -length || position >= length) {
      throw call.mismatch("position " + position + " is outside a sequence of " + length);
    }
    return (int) (position < 0 ? position + length : position);
  }

  public static List<Value> length(Call call) {
    return Sources.scalar(DataType.INT64, elements(call, 0).size());
  }

  public static List<Value> split(Call call) {
    int axis = call.axisOr(0);
    if (call.has(1) && call.shape(1).rank() > 0) {
      return List.of(Value.sequence(call.type(0), Selections.parts(call, axis, call.integers(1))));
    }
    long size = call.shape(0).size(axis);
    long length = call.has(1) ? call.integer(1) : 1;
    call.require(length > 0, "its parts are empty");
    long count = Windows.ceilDivide(size, length);
    if (count > LONGEST) {
      throw call.undecided("makes a sequence of more than " + LONGEST + " tensors");
    }
    long[] lengths = new long[(int) count];
    Arrays.setAll(lengths, i -> Math.min(length, size - i * length));
    List<Value> parts = Selections.parts(call, axis, lengths);
    if (!call.has(1) && call.attributes().integer("keepdims", 1) == 0) {
      parts.replaceAll(part -> Selections.at(part, axis, 0));
    }
    return List.of(Value.sequence(call.type(0), parts));
  }

  public static List<Value> concat(Call call) {
    return List.of(
        join(call, elements(call, 0), call.attributes().integer("axis", 0), call.flag("new_axis")));
  }

  /** Tensors joined along an axis of theirs, or stacked along a new one. */
  public static Value join(Call call, List<Value> parts, long along, boolean stacked) {
    call.require(!parts.isEmpty(), "there is nothing to join");
    int axis = call.axis(along, parts.get(0).shape().rank() + (stacked ? 1 : 0));
    List<Shape> shapes = new ArrayList<>();
    for (Value part : parts) {
      shapes.add(stacked ? part.shape().inserting(axis, 1) : part.shape());
    }
    Value joined = Value.of(parts.get(0).type(), Layouts.join(call, shapes, axis));
    return joined.holding(Moves.join(parts, axis, joined));
  }

  public static List<Value> optional(Call call) {
    return List.of(call.has(0) ? call.input(0) : Value.emptyOptional());
  }

  public static List<Value> hasElement(Call call) {
    if (call.has(0)) {
      call.shape(0);
    }
    boolean present = call.has(0) && call.input(0).kind() != Value.Kind.EMPTY_OPTIONAL;
    return Sources.scalar(DataType.BOOL, present ? 1 : 0);
  }

  public static List<Value> element(Call call) {
    call.require(call.input(0).kind() != Value.Kind.EMPTY_OPTIONAL, "the optional is empty");
    return List.of(call.input(0));
  }
}
