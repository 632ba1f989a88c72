package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An operator with its inputs and attributes, as shape and folding rules see it. Asking for
 * something that is not known throws {@link UnknownShapeException}, so rules need no checks for
 * that.
 *
 * @param inputs null is an optional input left out
 * @param assume records an assumption, given as a sentence for the user
 */
public record OpCall(
    String name,
    String domain,
    String operator,
    int opset,
    List<@Nullable ValueInfo> inputs,
    int outputCount,
    Attributes attributes,
    Consumer<String> assume) {

  public boolean has(int input) {
    return input < inputs.size() && inputs.get(input) != null;
  }

  public OpCall withInputs(List<@Nullable ValueInfo> others) {
    return new OpCall(name, domain, operator, opset, others, outputCount, attributes, assume);
  }

  public ValueInfo input(int input) {
    ValueInfo value = input < inputs.size() ? inputs.get(input) : null;
    if (value == null) {
      throw mismatch("input " + input + " is missing");
    }
    return value;
  }

  public Shape shape(int input) {
    return input(input).shape();
  }

  /** The shape of an input whose rank must lie in a range. */
  public Shape shape(int input, int minRank, int maxRank) {
    Shape shape = shape(input);
    if (shape.rank() < minRank || shape.rank() > maxRank) {
      String needed = shape.rank() < minRank ? "at least " + minRank : "at most " + maxRank;
      throw mismatch("input " + input + " has " + shape.rank() + " axes and needs " + needed);
    }
    return shape;
  }

  /** The shape of an input that has at least so many axes. */
  public Shape shape(int input, int minRank) {
    return shape(input, minRank, Integer.MAX_VALUE);
  }

  public DataType type(int input) {
    return input(input).type();
  }

  /** The element type that an attribute names. */
  public DataType type(String attribute, DataType fallback) {
    long number = attributes.integer(attribute, 0);
    return number == 0 ? fallback : DataType.ofNumber(number);
  }

  public Contents contents(int input) {
    ValueInfo value = input(input);
    Contents contents = value.contents();
    if (contents != null) {
      return contents;
    }
    if (value.shape().count() == 0) {
      return Contents.ofIntegers();
    }

    String why =
        value.isConstant()
            ? "which the file does not hold or which are too costly to work out"
            : "which depend on data";
    throw new UnknownShapeException(
        title() + " needs the contents of '" + value.name() + "', " + why, value);
  }

  public long integer(int input) {
    require(shape(input).count() > 0, "an input that must hold a number is empty");
    return contents(input).integer(0);
  }

  public long[] integers(int input) {
    TensorData dense = contents(input).dense();
    if (dense == null) {
      throw unknown("has more than " + TensorData.MAX_ELEMENTS + " values in input " + input);
    }
    return dense.integers();
  }

  /** An attribute's integers; empty where it is absent. */
  public long[] integers(String attribute) {
    List<Long> list = attributes.integers(attribute);
    long[] integers = new long[list.size()];
    for (int i = 0; i < integers.length; i++) {
      integers[i] = list.get(i);
    }
    return integers;
  }

  /** What older opsets give as an attribute and newer ones as an input; empty where neither is. */
  public long[] integers(String attribute, int input) {
    return has(input) ? integers(input) : integers(attribute);
  }

  public boolean flag(String attribute) {
    return attributes.integer(attribute, 0) != 0;
  }

  /** An attribute that must be there and above zero. */
  public long positive(String attribute) {
    long value = attributes.integer(attribute, 0);
    if (value <= 0) {
      throw mismatch("attribute " + attribute + " must be given and above zero");
    }
    return value;
  }

  /** An axis counted from the front. */
  public int axis(long axis, int rank) {
    if (axis < -rank || axis >= rank) {
      throw mismatch("axis " + axis + " is outside " + rank + " axes");
    }
    return (int) (axis < 0 ? axis + rank : axis);
  }

  /** The {@code axis} attribute as an axis of the first input. */
  public int axisOr(long fallback) {
    return axis(attributes.integer("axis", fallback), shape(0).rank());
  }

  /** One output with the first input's type. */
  public List<ValueInfo> result(long... sizes) {
    return List.of(ValueInfo.of(type(0), sizes));
  }

  public List<ValueInfo> result(Shape shape) {
    return List.of(ValueInfo.of(type(0), shape));
  }

  /** Leaves the outputs unknown unless every input has a shape. */
  public void requireInputShapes() {
    String cause = ValueInfo.firstUnknown(inputs);
    if (cause != null) {
      throw new UnknownShapeException(cause);
    }
  }

  public void require(boolean holds, String otherwise) {
    if (!holds) {
      throw mismatch(otherwise);
    }
  }

  public void requireEqual(long one, long other, String what) {
    if (one != other) {
      throw mismatch(what + " differ: " + one + " and " + other);
    }
  }

  public long divide(long size, long parts) {
    if (parts <= 0 || size % parts != 0) {
      throw mismatch(size + " does not divide by " + parts);
    }
    return size / parts;
  }

  public ShapeMismatchException mismatch(String problem) {
    StringJoiner shapes = new StringJoiner(", ");
    shapes.setEmptyValue("no inputs");
    for (ValueInfo input : inputs.subList(0, Math.min(inputs.size(), 8))) {
      if (input != null) {
        shapes.add(Objects.toString(input.tensor().shape(), "[?]"));
      }
    }
    return new ShapeMismatchException(title() + " cannot take " + shapes + ": " + problem);
  }

  /** {@code predicate} continues a sentence that starts with the node. */
  public UnknownShapeException unknown(String predicate) {
    return new UnknownShapeException(title() + " " + predicate);
  }

  public String title() {
    return "node '" + name + "' (" + operator + ")";
  }
}
