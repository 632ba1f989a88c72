package io.joulegraph.graph.internal.sizing;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the options that size a node. It needs no shapes, so it also speaks for a node behind
 * another unknown one, and the user learns of them all in one run.
 */
final class SizeHints {
  /** The most values that an option is expected to list. */
  private static final int MAX_LISTED = 8;

  /** A tensor whose contents come from data, with its number of values where that is known. */
  private record Source(String tensor, long count) {
    String option() {
      String values = count > MAX_LISTED ? "=N,..." : "=N" + ",N".repeat((int) count - 1);
      return ErrorHints.option("--value", tensor, values);
    }
  }

  /**
   * For a tensor that is only arithmetic on sizes, the sources that decide it. There are none if it
   * follows from shapes alone, and so will be known as soon as they are.
   */
  private final Map<String, Set<Source>> sources = new HashMap<>();

  /** Tensors with no shape that may yet prove to be routing, which needs no option. */
  private final Set<String> chosen = new HashSet<>();

  /** The inputs whose contents decide the sizes of an operator's outputs. */
  static List<Integer> sizeInputs(OpCall call) {
    List<Integer> inputs =
        switch (call.operator()) {
          case "NonZero", "Unique", "ConstantOfShape" -> List.of(0);
          case "Compress",
              "TopK",
              "Reshape",
              "Expand",
              "Tile",
              "Pad",
              "Split",
              "SplitToSequence",
              "OneHot",
              "Upsample" ->
              List.of(1);
          case "Range" -> List.of(0, 1, 2);
          case "Slice" -> List.of(1, 2, 3, 4);
          case "Resize" -> call.opset() < 11 ? List.of(1) : List.of(2, 3);
          default -> List.of();
        };
    return inputs.stream().filter(call::has).toList();
  }

  void follow(OpCall call, OpSchema schema, int index, ValueInfo output) {
    if (!sources.isEmpty() || !chosen.isEmpty()) {
      sources.remove(output.name());
      chosen.remove(output.name());
    }
    Shape shape = output.tensor().shape();
    if (output.contents() != null || (shape != null && shape.count() > MAX_LISTED)) {
      return;
    }
    if (shape == null && chooses(call, index)) {
      chosen.add(output.name());
    }
    Set<Source> all = new LinkedHashSet<>();
    boolean arithmetic = isArithmetic(call, schema.kind());
    boolean waits = false;
    for (ValueInfo input : call.inputs()) {
      waits |=
          input != null && (input.unknownBecause() != null || sources.containsKey(input.name()));
      if (input != null && schema.kind() != OpKind.METADATA) {
        Set<Source> own = sourcesOf(input);
        arithmetic &=
            own.isEmpty() || !(input.type().isFloating() || input.type() == DataType.BOOL);
        all.addAll(own);
      }
    }
    if (all.isEmpty()
        ? waits && !schema.random()
        : arithmetic && schema.folding() != null && all.size() <= MAX_LISTED) {
      sources.put(output.name(), all);
    }
  }

  private boolean chooses(OpCall call, int output) {
    return switch (call.operator()) {
      case "TopK" -> output == 1;
      case "ArgMax", "ArgMin", "Hardmax", "OneHot" -> true;
      case "Equal", "Scatter", "ScatterElements" -> isChosen(call, 0) || isChosen(call, 1);
      default -> isChosen(call, 0);
    };
  }

  private boolean isChosen(OpCall call, int input) {
    return call.has(input) && chosen.contains(call.input(input).name());
  }

  private static boolean isArithmetic(OpCall call, OpKind kind) {
    return kind == OpKind.VIEW
        || kind == OpKind.CAST
        || kind == OpKind.ARITHMETIC
        || call.operator().equals("Concat");
  }

  private Set<Source> sourcesOf(ValueInfo value) {
    Shape shape = value.tensor().shape();
    if (value.contents() != null || (shape != null && shape.count() == 0)) {
      return Set.of();
    }
    Set<Source> known = sources.get(value.name());
    return known != null
        ? known
        : Set.of(new Source(value.name(), shape == null ? 1 : shape.count()));
  }

  /** What gives a tensor its contents; empty if they will follow from shapes. */
  Optional<SizeOptions> options(ValueInfo value) {
    return Optional.of(sourcesOf(value))
        .filter(needed -> !needed.isEmpty())
        .map(needed -> byValues(needed, ""));
  }

  /**
   * What sizes a node whose first output has that name; empty if it needs nothing of its own.
   *
   * @param missing the input whose contents its shape rule asked for, if any
   */
  Optional<SizeOptions> options(OpCall call, String output, @Nullable ValueInfo missing) {
    Set<Source> needed = new LinkedHashSet<>();
    sizeInputs(call).forEach(input -> needed.addAll(sourcesOf(call.input(input))));
    if (missing != null) {
      needed.addAll(sourcesOf(missing));
    }
    boolean hasShapes = ValueInfo.firstUnknown(call.inputs()) == null;
    long axis = call.operator().equals("NonZero") ? 1 : call.attributes().integer("axis", 0);
    String count = ErrorHints.option("--dim", output + "[" + axis + "]", "=N");
    SizeOptions byCount =
        SizeOptions.of("give the number that it keeps with " + count, List.of(count));
    return Optional.ofNullable(
        switch (call.operator()) {
          case "NonZero" -> needed.isEmpty() ? null : byMaskOrCount(call.input(0), count);
          case "Compress" -> needed.isEmpty() ? null : byMaskOrCount(call.input(1), count);
          case "Unique" -> needed.isEmpty() ? null : byCount;
          case "NonMaxSuppression" -> hasShapes || !hasLimit(call) ? byCount : null;
          default ->
              needed.isEmpty() && (missing != null || !hasShapes)
                  ? null
                  : byValuesOrShape(call, output, needed);
        });
  }

  private @Nullable SizeOptions byMaskOrCount(ValueInfo mask, String count) {
    String all = ErrorHints.option("--value", mask.name(), "=1");
    String advice = "keep every value with %s, or give their number with %s".formatted(all, count);
    return chosen.contains(mask.name())
        ? null
        : new SizeOptions(advice, List.of(count), List.of(all));
  }

  private static @Nullable SizeOptions byValuesOrShape(
      OpCall call, String output, Set<Source> needed) {
    String shape = ErrorHints.option("--shapes", output, ":AxBxC");
    boolean shapeSuffices =
        (call.outputCount() == 1 || call.operator().equals("TopK"))
            && !call.operator().contains("Sequence");
    if (needed.isEmpty()) {
      return shapeSuffices ? SizeOptions.of("give its shape with " + shape, List.of(shape)) : null;
    }
    return byValues(needed, shapeSuffices ? ", or the shape of its result with " + shape : "");
  }

  private static SizeOptions byValues(Set<Source> needed, String alternative) {
    List<String> values = needed.stream().map(Source::option).toList();
    return SizeOptions.of("give " + String.join(" ", values) + alternative, values);
  }

  /**
   * Whether a NonMaxSuppression has a constant limit. Exporters write the largest integer for none.
   */
  static boolean hasLimit(OpCall call) {
    Contents limit = call.has(2) ? call.input(2).contents() : Contents.ofIntegers(0);
    return limit != null && limit.integer(0) < Integer.MAX_VALUE;
  }
}
