package io.joulegraph.graph.internal.bind;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ErrorHints;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Binds a model's dynamic dimensions to sizes, which gives the shapes of its inputs. */
public final class InputShapes {
  /**
   * Exporters write these for any dynamic axis, so two axes with the same one may differ in size.
   */
  private static final Set<String> PLACEHOLDERS = Set.of("?", "*", "None", "-1");

  private static final Pattern BATCH =
      Pattern.compile("(?!.*(seq|len|token|per_)).*batch.*|bs|bsz", Pattern.CASE_INSENSITIVE);
  private static final Pattern ANONYMOUS =
      Pattern.compile("[NnBb]|\\?|\\*|None|-1|unk_*\\d+|s\\d+|.*[Dd]ynamic.*|.*_(d|dim_?)0");

  /** One axis of an input; {@code symbol} is absent where it has no name or a fixed size. */
  private record Axis(
      String input,
      int index,
      String position,
      int rank,
      DeclaredType.Dimension declared,
      @Nullable String symbol) {
    String name() {
      return symbol == null ? position : symbol;
    }
  }

  private final Graph graph;
  private final Map<String, List<Axis>> axes = new LinkedHashMap<>();
  private final Map<String, Long> bySymbol = new HashMap<>();
  private final Map<String, Long> byPosition = new HashMap<>();
  private final Map<String, Shape> givenShapes;
  private final ResultShapes results;
  private final List<String> assumptions = new ArrayList<>();
  private boolean overridden;

  /** {@code used} gives the names that the model reads, and is asked only if a size is missing. */
  public InputShapes(
      Graph graph,
      Map<String, Long> dimensions,
      Map<String, Shape> shapes,
      Supplier<Set<String>> used) {
    this.graph = graph;
    this.givenShapes = shapes;
    this.results = new ResultShapes(graph);
    for (String input : graph.inputs()) {
      if (!graph.initializers().containsKey(input)) {
        axes.put(input, axesOf(input));
      }
    }
    new TreeMap<>(dimensions).forEach(this::bindDimension);
    new TreeMap<>(shapes).forEach(this::bindShape);
    if (axes.keySet().stream().anyMatch(input -> shapeOf(input) == null)) {
      Set<String> read = used.get();
      List<String> inputs = axes.keySet().stream().filter(read::contains).toList();
      assumeBatch(inputs);
      requireBound(inputs);
    }
    // The caches of all layers share a few symbols.
    allAxes().map(axis -> bindableName(axis.declared())).distinct().forEach(this::checkArithmetic);
  }

  /** The names that bind the dynamic axes which look like a batch. */
  public List<String> batchNames() {
    return dynamicBatchAxes().map(Axis::name).distinct().toList();
  }

  /** Whether any of those axes has a size. */
  public boolean bindsBatch() {
    return dynamicBatchAxes().anyMatch(axis -> sizeOf(axis) != null);
  }

  private Stream<Axis> dynamicBatchAxes() {
    return allAxes()
        .filter(axis -> !(axis.declared() instanceof DeclaredType.Fixed) && isBatch(axis));
  }

  /** Whether the whole shape of any input is given. */
  public boolean fixesAnInput() {
    return axes.keySet().stream().anyMatch(givenShapes::containsKey);
  }

  /** The bindings that name no input, but a tensor which a node computes. */
  public ResultShapes results() {
    return results;
  }

  /** The inputs that the user feeds, in order. */
  public Set<String> inputs() {
    return axes.keySet();
  }

  public List<String> assumptions() {
    return assumptions;
  }

  /** Whether the user changed a size that the file fixes, so that its other shapes are stale. */
  public boolean overridden() {
    return overridden;
  }

  /** The tensor type inside an optional, or the type itself; absent for anything but a tensor. */
  public static DeclaredType.@Nullable OfTensor tensorIn(@Nullable DeclaredType type) {
    DeclaredType inner =
        type instanceof DeclaredType.OfOptional optional ? optional.element() : type;
    return inner instanceof DeclaredType.OfTensor tensor ? tensor : null;
  }

  public @Nullable Shape shapeOf(String input) {
    if (givenShapes.containsKey(input) || declared(input) == null) {
      return givenShapes.get(input);
    }
    List<Axis> inputAxes = requireNonNull(axes.get(input));
    long[] sizes = new long[inputAxes.size()];
    for (Axis axis : inputAxes) {
      Long size = sizeOf(axis);
      if (size == null) {
        return null;
      }
      sizes[axis.index()] = size;
    }
    return Shape.of(sizes);
  }

  /** The size of a dimension declared on an intermediate value or an output; null if unbound. */
  public @Nullable Long sizeOf(DeclaredType.Dimension dimension) {
    if (dimension instanceof DeclaredType.Fixed fixed) {
      return fixed.size();
    }
    String symbol = bindableName(dimension);
    return symbol == null ? null : sizeOf(symbol);
  }

  /** Whether a symbol only marks its axis as dynamic, and does not tie it to other axes. */
  public static boolean isPlaceholder(String symbol) {
    return symbol.isBlank() || PLACEHOLDERS.contains(symbol);
  }

  /** The name by which a user can bind that axis, if there is one. */
  public static @Nullable String bindableName(DeclaredType.Dimension dimension) {
    String symbol = symbolOf(dimension);
    return symbol == null || PLACEHOLDERS.contains(symbol) ? null : symbol;
  }

  private @Nullable Long sizeOf(String symbol) {
    Long bound = bySymbol.get(symbol);
    return bound != null || PLACEHOLDERS.contains(symbol)
        ? bound
        : DimensionExpression.evaluate(symbol, bySymbol);
  }

  private @Nullable Long sizeOf(Axis axis) {
    Long size = byPosition.get(axis.position());
    return size != null
        ? size
        : axis.symbol() != null ? sizeOf(axis.symbol()) : sizeOf(axis.declared());
  }

  private static @Nullable String symbolOf(DeclaredType.Dimension dimension) {
    return dimension instanceof DeclaredType.Symbol symbol && !symbol.name().isBlank()
        ? symbol.name().replace(" ", "")
        : null;
  }

  private @Nullable List<DeclaredType.Dimension> declared(String name) {
    DeclaredType.OfTensor tensor = tensorIn(graph.declared().get(name));
    return tensor == null ? null : tensor.dimensions();
  }

  private List<Axis> axesOf(String input) {
    List<DeclaredType.Dimension> declared = declared(input);
    List<Axis> inputAxes = new ArrayList<>();
    for (int index = 0; declared != null && index < declared.size(); index++) {
      DeclaredType.Dimension dimension = declared.get(index);
      // In [?,3,?,?], binding the image's side must not also set the batch.
      boolean independent = index == 0 && declared.lastIndexOf(dimension) > 0;
      String symbol = independent ? bindableName(dimension) : symbolOf(dimension);
      inputAxes.add(
          new Axis(input, index, input + "[" + index + "]", declared.size(), dimension, symbol));
    }
    return inputAxes;
  }

  private Stream<Axis> allAxes() {
    return axes.values().stream().flatMap(List::stream);
  }

  private void bindDimension(String name, long size) {
    String option = ErrorHints.option("--dim", name, "=" + size);
    requireSize(size, option);
    String symbol = name.replace(" ", "");
    Optional<Axis> positional = allAxes().filter(axis -> axis.position().equals(name)).findFirst();
    if (positional.isPresent()) {
      bindAxis(positional.get(), size);
    } else if (allAxes().anyMatch(axis -> mentions(axis.symbol(), symbol))
        || isDeclaredAnywhere(symbol)) {
      bindSymbol(symbol, size, option);
    } else if (!results.bindAxis(name, size)) {
      List<String> names =
          allAxes()
              .filter(axis -> !(axis.declared() instanceof DeclaredType.Fixed))
              .map(Axis::name)
              .distinct()
              .toList();
      throw new GraphException(
          "the model has no dimension '%s'; %s%s"
              .formatted(
                  name,
                  ErrorHints.available("dynamic dimensions", names),
                  names.isEmpty() ? " (--shapes replaces an input's fixed shape)" : ""));
    }
  }

  private static boolean mentions(@Nullable String symbol, String name) {
    return symbol != null
        && (symbol.equals(name) || DimensionExpression.names(symbol).contains(name));
  }

  private boolean isDeclaredAnywhere(String symbol) {
    return graph.declared().keySet().stream()
        .flatMap(name -> Stream.ofNullable(declared(name)))
        .flatMap(List::stream)
        .anyMatch(dimension -> mentions(bindableName(dimension), symbol));
  }

  private void bindShape(String input, Shape shape) {
    for (long size : shape.sizes()) {
      requireSize(size, "--shapes for '" + input + "'");
    }
    List<Axis> inputAxes = axes.get(input);
    if (inputAxes == null) {
      if (results.bindShape(input, shape)) {
        return;
      }
      throw new GraphException(
          "the model has no input '%s'; %s"
              .formatted(input, ErrorHints.available("inputs", axes.keySet())));
    }
    if (declared(input) != null && inputAxes.size() != shape.rank()) {
      throw new GraphException(
          "input '" + input + "' has " + inputAxes.size() + " axes, but --shapes gives " + shape);
    }
    inputAxes.forEach(axis -> bindAxis(axis, shape.size(axis.index())));
  }

  private static void requireSize(long size, String source) {
    if (size < 0) {
      throw new GraphException(source + ": a size cannot be negative");
    }
  }

  private void bindAxis(Axis axis, long size) {
    requireAgree(axis.position(), byPosition.put(axis.position(), size), size, "--shapes");
    overridden |= axis.declared() instanceof DeclaredType.Fixed fixed && fixed.size() != size;
    String symbol = bindableName(axis.declared());
    if (symbol != null) {
      bindSymbol(symbol, size, "input '" + axis.input() + "'");
    }
  }

  private void bindSymbol(String symbol, long size, String source) {
    requireAgree(symbol, bySymbol.put(symbol, size), size, source);
  }

  private static void requireAgree(String name, @Nullable Long earlier, long size, String source) {
    if (earlier != null && earlier != size) {
      throw new GraphException(
          "dimension '%s' is given as %s, but %s makes it %s; give it one size"
              .formatted(name, earlier, source, size));
    }
  }

  private void checkArithmetic(@Nullable String symbol) {
    Long computed =
        symbol == null || DimensionExpression.names(symbol).isEmpty()
            ? null
            : DimensionExpression.evaluate(symbol, bySymbol);
    if (symbol != null && computed != null) {
      requireSize(computed, "dimension '" + symbol + "' comes to " + computed);
      requireAgree(symbol, bySymbol.get(symbol), computed, "its arithmetic");
    }
  }

  private void assumeBatch(List<String> inputs) {
    List<String> assumed = new ArrayList<>();
    for (String input : inputs) {
      for (Axis axis : requireNonNull(axes.get(input))) {
        if (sizeOf(axis) != null || !isBatch(axis)) {
          continue;
        }
        if (axis.symbol() == null) {
          byPosition.put(axis.position(), 1L);
        } else {
          bySymbol.put(axis.symbol(), 1L);
        }
        assumed.add(axis.name());
      }
    }
    for (String name : assumed) {
      assumptions.add(
          "Dimension '%s' is taken to be a batch of 1; set it with %s."
              .formatted(name, ErrorHints.option("--dim", name, "=N")));
    }
  }

  private boolean isBatch(Axis axis) {
    String symbol = axis.symbol();
    if (symbol != null
        && BATCH.matcher(symbol).matches()
        && DimensionExpression.names(symbol).isEmpty()) {
      return true;
    }
    // The only axis of a vector is as likely to be a length as a batch.
    return axis.index() == 0
        && axis.rank() > 1
        && (symbol == null
            || (ANONYMOUS.matcher(symbol).matches()
                && allAxes()
                    .noneMatch(other -> other.index() > 0 && symbol.equals(other.symbol()))));
  }

  private void requireBound(List<String> inputs) {
    Map<String, String> options = new LinkedHashMap<>();
    for (String input : inputs) {
      DeclaredType type = graph.declared().get(input);
      if ((type == null || tensorIn(type) != null)
          && declared(input) == null
          && !givenShapes.containsKey(input)) {
        options.put("the shape of " + input, ErrorHints.option("--shapes", input, ":AxBxC"));
      }
      for (Axis axis : requireNonNull(axes.get(input))) {
        if (sizeOf(axis) == null && !followsFromOthers(axis.name())) {
          options.put(axis.name(), ErrorHints.option("--dim", axis.name(), "=N"));
        }
      }
    }
    if (!options.isEmpty()) {
      throw new GraphException(
          "the model needs a size for %s; add %s"
              .formatted(String.join(", ", options.keySet()), String.join(" ", options.values())));
    }
  }

  /** Whether a symbol will have a size once the other axes of the inputs have theirs. */
  private boolean followsFromOthers(String symbol) {
    List<String> unbound =
        DimensionExpression.names(symbol).stream()
            .filter(name -> !bySymbol.containsKey(name))
            .toList();
    return !unbound.isEmpty()
        && unbound.stream()
            .allMatch(name -> allAxes().anyMatch(axis -> name.equals(axis.symbol())));
  }
}
