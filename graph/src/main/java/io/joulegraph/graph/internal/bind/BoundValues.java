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

/** The contents and trip counts that the user gives, and which of them the model has met. */
public final class BoundValues {
  private final Map<String, TensorData> values;
  private final Map<String, Long> tripCounts;
  private final Set<String> metTensors = new HashSet<>();
  private final Set<String> metLoops = new TreeSet<>();
  private final Set<String> offered = new TreeSet<>();

  public BoundValues(Map<String, TensorData> values, Map<String, Long> tripCounts) {
    this.values = values;
    this.tripCounts = tripCounts;
  }

  /** Notes a tensor that is worth naming to a user who misspells one. */
  public void offer(String tensor) {
    offered.add(tensor);
  }

  /** The value with the contents given for its name or, failing that, for {@code alias}. */
  public ValueInfo apply(ValueInfo value, String alias) {
    if (values.isEmpty()) {
      return value;
    }
    String name = values.containsKey(value.tensor().name()) ? value.tensor().name() : alias;
    TensorData given = values.get(name);
    if (given == null) {
      return value;
    }
    metTensors.add(name);
    Shape shape = value.tensor().shape();
    long count = shape == null ? given.count() : shape.count();
    if (given.count() != count && given.count() != 1) {
      throw new GraphException(
          "'" + name + "' has shape " + shape + ", but --value gives " + given.count() + " values");
    }
    Contents typed = typed(name, given, value.type());
    Contents contents = given.count() == count ? typed : typed.pick(count, i -> 0);
    if (value.contents() != null && !value.contents().equals(contents)) {
      throw new GraphException(
          "the model itself decides '" + name + "', and differently; leave out its --value");
    }
    return value.holding(contents);
  }

  private static Contents typed(String name, TensorData given, DataType type) {
    double[] reals = new double[given.count()];
    for (int i = 0; i < reals.length; i++) {
      double real = given.real(i);
      reals[i] = type == DataType.FLOAT ? (float) real : real;
      boolean fits = type == DataType.BOOL ? real == 0 || real == 1 : real == Math.rint(real);
      if (!fits && !type.isFloating()) {
        throw new GraphException(
            "'"
                + name
                + "' holds "
                + (type == DataType.BOOL ? "0 or 1" : "integers")
                + ", but --value gives "
                + real);
      }
    }
    return Contents.of(
        type.isFloating() ? TensorData.ofReals(reals) : TensorData.ofIntegers(given.integers()));
  }

  /** The count given for a Loop by its full name, or else by its own. */
  public @Nullable Long tripCount(String name, String alias) {
    metLoops.add(name);
    metLoops.add(alias);
    Long count = tripCounts.getOrDefault(name, tripCounts.get(alias));
    if (count != null && count < 0) {
      throw new GraphException(
          ErrorHints.option("--trip-count", name, "=" + count) + ": a count cannot be negative");
    }
    return count;
  }

  public void requireAllMet() {
    for (String name : new TreeSet<>(values.keySet())) {
      if (!metTensors.contains(name)) {
        throw new GraphException(
            "the model computes no tensor '"
                + name
                + "' for --value; "
                + Names.offer("inputs and conditions", offered));
      }
    }
    for (String name : new TreeSet<>(tripCounts.keySet())) {
      if (!metLoops.contains(name)) {
        throw new GraphException(
            "the model runs no Loop '"
                + name
                + "' for --trip-count; "
                + Names.offer("loops", metLoops));
      }
    }
  }
}
