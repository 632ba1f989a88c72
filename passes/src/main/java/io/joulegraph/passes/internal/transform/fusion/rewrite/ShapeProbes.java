package io.joulegraph.passes.internal.transform.fusion.rewrite;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/**
 * Infers the model again at other sizes of its dynamic dimensions. Shapes are concrete numbers, so
 * this is how a rewrite that always holds is told from one that holds by coincidence.
 */
final class ShapeProbes {
  private static final int MAX_ATTEMPTS = 48;

  private final Model model;
  private final Bindings bindings;
  private final OperatorRegistry vocabulary;
  private final Program bound;

  /** The bound size of each dimension, and each input's axes: a dimension or a size. */
  private final Map<String, Long> sizes = new LinkedHashMap<>();

  private final Map<String, List<DeclaredType.Dimension>> axes = new LinkedHashMap<>();
  private final List<Program> programs = new ArrayList<>();
  private final Set<String> unvaried = new TreeSet<>();
  private final Set<Map<String, Long>> tried = new HashSet<>();
  private boolean ranksAreDeclared = true;

  ShapeProbes(Model model, Bindings bindings, OperatorRegistry vocabulary, Program bound) {
    this.model = model;
    this.bindings = bindings;
    this.vocabulary = vocabulary;
    this.bound = bound;
    bound.inputs().forEach(this::addInput);
    unvaried.addAll(sizes.keySet());
    // Where all dimensions can differ at once, none is tied to another.
    if (!(attempt(allDistinct(1)) && attempt(allDistinct(2)))) {
      varySeparately();
    }
  }

  List<Program> programs() {
    return programs;
  }

  /** The dimensions for which inference succeeded at no other size. */
  Set<String> unvaried() {
    return unvaried;
  }

  boolean ranksAreDeclared() {
    return ranksAreDeclared;
  }

  private void addInput(Tensor input) {
    Shape shape = input.shape();
    if (shape == null
        || !(model.graph().declared().get(input.name())
            instanceof DeclaredType.OfTensor declared)) {
      return;
    }
    List<DeclaredType.Dimension> stated = declared.dimensions();
    if (stated == null) {
      ranksAreDeclared = false;
      return;
    }
    List<DeclaredType.Dimension> own = new ArrayList<>();
    for (DeclaredType.Dimension dimension : stated) {
      if (dimension instanceof DeclaredType.Fixed) {
        own.add(dimension);
        continue;
      }
      long size = shape.size(own.size());
      // A placeholder such as "?" names unrelated axes.
      String name =
          dimension instanceof DeclaredType.Symbol symbol
                  && sizes.getOrDefault(symbol.name(), size) == size
                  && !InputShapes.isPlaceholder(symbol.name())
              ? symbol.name()
              : input.name() + "[" + own.size() + "]";
      sizes.put(name, size);
      own.add(new DeclaredType.Symbol(name));
    }
    axes.put(input.name(), own);
  }

  private Map<String, Long> allDistinct(int round) {
    Map<String, Long> changed = new HashMap<>();
    for (String name : sizes.keySet()) {
      long next = size(name) + 2L * round;
      while (changed.containsValue(next)) {
        next++;
      }
      changed.put(name, next);
    }
    return changed;
  }

  private void varySeparately() {
    for (String name : sizes.keySet()) {
      vary(List.of(name));
    }
    // Dimensions that must agree, or of which one is a sum with the other.
    for (String name : sizes.keySet()) {
      if (unvaried.contains(name)) {
        vary(sizes.keySet().stream().filter(other -> size(other) == size(name)).toList());
      }
      for (String other : sizes.keySet()) {
        if (unvaried.contains(name) && !other.equals(name)) {
          attempt(Map.of(name, size(name) + 2, other, size(other) + 2));
        }
      }
    }
    // One of two that must otherwise agree may still be broadcast.
    sizes.keySet().forEach(name -> attempt(Map.of(name, 1L)));
    if (tried.size() > MAX_ATTEMPTS) {
      unvaried.addAll(sizes.keySet());
    }
  }

  /** Doubling and halving keep a size divisible; halving keeps it within a table. */
  private void vary(List<String> names) {
    long size = size(names.get(0));
    for (long other : size < 4 ? List.of(size + 2) : List.of(2 * size, size / 2)) {
      if (attempt(names.stream().collect(Collectors.toMap(name -> name, name -> other)))) {
        return;
      }
    }
  }

  private long size(String dimension) {
    return requireNonNull(sizes.get(dimension));
  }

  private boolean attempt(Map<String, Long> changed) {
    if (tried.size() > MAX_ATTEMPTS || !tried.add(changed)) {
      return false;
    }
    Map<String, Shape> shapes = new HashMap<>(bindings.shapes());
    ToLongFunction<DeclaredType.Dimension> sizeOf =
        axis ->
            axis instanceof DeclaredType.Symbol symbol
                ? changed.getOrDefault(symbol.name(), size(symbol.name()))
                : ((DeclaredType.Fixed) axis).size();
    axes.forEach(
        (input, own) -> shapes.put(input, Shape.of(own.stream().mapToLong(sizeOf).toArray())));
    Map<String, Long> inner = new HashMap<>(bindings.dimensions());
    inner.keySet().removeIf(this::bindsInputAxis);
    try {
      Program program =
          ShapeInference.run(
              model,
              new Bindings(inner, shapes, bindings.values(), bindings.tripCounts()),
              vocabulary);
      if (unknown(program) > unknown(bound)) {
        return false;
      }
      programs.add(program);
      unvaried.removeIf(name -> changed.getOrDefault(name, size(name)) != size(name));
      return true;
    } catch (GraphException | ArithmeticException e) {
      // The model does not run at these sizes, so no rewrite need hold there.
      return false;
    }
  }

  private boolean bindsInputAxis(String name) {
    String bare = name.replace(" ", "");
    return name.endsWith("]")
        || InputShapes.isPlaceholder(name)
        || sizes.keySet().stream().anyMatch(symbol -> symbol.replace(" ", "").contains(bare));
  }

  private static long unknown(Program program) {
    return program.operations().stream()
        .filter(operation -> operation.unknownBecause() != null)
        .count();
  }
}
