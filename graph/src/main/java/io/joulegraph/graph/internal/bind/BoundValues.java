package io.joulegraph.graph.internal.bind;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The tensor values and trip counts that the user gives. It tracks which ones the model uses, so
 * that a misspelt name is an error.
 */
public final class BoundValues {
  private final Map<String, TensorData> values;
  private final Map<String, Long> tripCounts;
  private final Set<String> usedTensors = new HashSet<>();
  private final Set<String> seenLoops = new TreeSet<>();
  private final Set<String> suggestions = new TreeSet<>();

  public BoundValues(Map<String, TensorData> values, Map<String, Long> tripCounts) {
    this.values = values;
    this.tripCounts = tripCounts;
  }

  /** Adds a tensor to the names that the error for a misspelt {@code --value} lists. */
  public void suggest(String tensor) {
    suggestions.add(tensor);
  }

  /** The value with the contents given for its name or, failing that, for {@code alias}. */
  public ValueInfo apply(ValueInfo value, String alias) {
    if (values.isEmpty()) {
      return value;
    }
    String name = values.containsKey(value.name()) ? value.name() : alias;
    TensorData given = values.get(name);
    if (given == null) {
      return value;
    }
    usedTensors.add(name);
    Shape shape = value.tensor().shape();
    long count = shape == null ? given.count() : shape.count();
    if (given.count() != count && given.count() != 1) {
      throw new GraphException(
          "'" + name + "' has shape " + shape + ", but --value gives " + given.count() + " values");
    }
    Contents typed = typed(name, given, value.type());
    Contents contents = given.count() == count ? typed : typed.gather(count, i -> 0);
    if (value.contents() != null && !value.contents().equals(contents)) {
      throw new GraphException(
          "the model itself decides '" + name + "', and differently; leave out its --value");
    }
    return value.withContents(contents);
  }

  private static Contents typed(String name, TensorData given, DataType type) {
    double[] reals = new double[given.count()];
    for (int i = 0; i < reals.length; i++) {
      double real = given.real(i);
      reals[i] = type == DataType.FLOAT ? (float) real : real;
      boolean fits = type == DataType.BOOL ? real == 0 || real == 1 : real == Math.rint(real);
      if (!fits && !type.isFloating()) {
        throw new GraphException(
            "'%s' holds %s, but --value gives %s"
                .formatted(name, type == DataType.BOOL ? "0 or 1" : "integers", real));
      }
    }
    return Contents.of(
        type.isFloating() ? TensorData.ofReals(reals) : TensorData.ofIntegers(given.integers()));
  }

  /** The count given for a Loop by its full name, or else by its own. */
  public @Nullable Long tripCount(String name, String alias) {
    seenLoops.add(name);
    seenLoops.add(alias);
    Long count = tripCounts.getOrDefault(name, tripCounts.get(alias));
    if (count != null && count < 0) {
      throw new GraphException(
          ErrorHints.option("--trip-count", name, "=" + count) + ": a count cannot be negative");
    }
    return count;
  }

  public void requireAllUsed() {
    for (String name : new TreeSet<>(values.keySet())) {
      if (!usedTensors.contains(name)) {
        String hint = ErrorHints.available("inputs and conditions", suggestions);
        throw new GraphException(
            "the model computes no tensor '" + name + "' for --value; " + hint);
      }
    }
    for (String name : new TreeSet<>(tripCounts.keySet())) {
      if (!seenLoops.contains(name)) {
        String hint = ErrorHints.available("loops", seenLoops);
        throw new GraphException("the model runs no Loop '" + name + "' for --trip-count; " + hint);
      }
    }
  }
}
