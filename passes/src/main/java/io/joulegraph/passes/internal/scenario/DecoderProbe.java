package io.joulegraph.passes.internal.scenario;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.DimensionExpression;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Cache;
import io.joulegraph.passes.internal.analysis.CacheState;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.CustomOperators;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * One decode step of a model, inferred to find its caches. The sizes are only a trial, made from
 * the declared shapes: what each axis means is then read from the dataflow.
 *
 * @param sequence the dynamic axis of the new tokens
 * @param cached the size that was tried for the other dynamic axes of tensors that may be caches
 * @param branches for each input that chooses between a branch with a cache and one without, the
 *     value that takes the first
 */
record DecoderProbe(
    Bindings trial,
    String sequence,
    long cached,
    Map<String, Long> branches,
    Program program,
    CacheState state) {
  /** An encoder's mask or states may come before the tokens. */
  private static final int MOST_TRIED = 4;

  static DecoderProbe of(Model model, Bindings given, long cached) {
    Map<String, List<String>> axes = dynamicAxes(model.graph());
    List<String> candidates =
        axes.keySet().stream()
            .filter(input -> mayBeTokens(model.graph(), input))
            .map(input -> requireNonNull(axes.get(input)).get(1))
            .filter(axis -> !axis.isEmpty())
            .distinct()
            .limit(MOST_TRIED)
            .toList();
    GraphException failure = null;
    DecoderProbe fallback = null;
    for (String sequence : candidates) {
      try {
        DecoderProbe probe =
            withBranches(model, trial(model.graph(), given, sequence, cached), sequence, cached);
        if (probe.updatesCache()) {
          if (axes.getOrDefault(probe.tokens(), List.of()).contains(sequence)) {
            return probe;
          }
          fallback = fallback == null ? probe : fallback;
        }
      } catch (GraphException e) {
        failure = failure == null ? e : failure;
      }
    }
    if (fallback != null) {
      return fallback;
    }
    throw failure != null
        ? failure
        : new GraphException(
            "--prompt-tokens needs a decoder with a dynamic number of tokens and a KV cache among its inputs."
                + " Export it with its cache, or estimate one pass with --dim.");
  }

  /** By input, the symbol of each axis, or an empty one where it has none. */
  static Map<String, List<String>> dynamicAxes(Graph graph) {
    Map<String, List<String>> axes = new LinkedHashMap<>();
    for (String input : graph.inputs()) {
      DeclaredType.OfTensor tensor = InputShapes.tensorIn(graph.declared().get(input));
      if (!graph.initializers().containsKey(input)
          && tensor != null
          && tensor.dimensions() != null) {
        axes.put(
            input,
            tensor.dimensions().stream()
                .map(axis -> Objects.toString(InputShapes.bindableName(axis), ""))
                .toList());
      }
    }
    return axes;
  }

  /**
   * The symbols that the user has left open, and that are neither the tokens' own nor arithmetic on
   * others.
   */
  static Set<String> openAxes(Graph graph, Bindings given, String sequence) {
    Map<String, List<String>> axes = dynamicAxes(graph);
    Set<String> bound = boundAxes(graph, given);
    Set<String> open = new TreeSet<>();
    axes.values().forEach(open::addAll);
    Set<String> known = new HashSet<>(open);
    known.addAll(bound);
    // Arithmetic on names that no input has is only a name itself.
    open.removeIf(
        axis ->
            !DimensionExpression.names(axis).isEmpty()
                && known.containsAll(DimensionExpression.names(axis)));
    axes.keySet().stream()
        .filter(input -> mayBeTokens(graph, input))
        .map(axes::get)
        .filter(each -> each.get(1).equals(sequence))
        .findFirst()
        .ifPresent(open::removeAll);
    open.removeAll(bound);
    open.remove("");
    return open;
  }

  static Set<String> boundAxes(Graph graph, Bindings given) {
    Set<String> bound = new HashSet<>();
    given.dimensions().keySet().forEach(name -> bound.add(name.replace(" ", "")));
    Map<String, List<String>> axes = dynamicAxes(graph);
    given.shapes().keySet().forEach(input -> bound.addAll(axes.getOrDefault(input, List.of())));
    return bound;
  }

  /** The axes of inputs that may be caches or an encoder's states, as masks may not. */
  static Set<String> stateAxes(Graph graph, String sequence) {
    Set<String> found = new HashSet<>();
    dynamicAxes(graph)
        .forEach(
            (input, axes) -> {
              if (axes.size() > 2
                  && !axes.contains(sequence)
                  && CacheState.canHold(type(graph, input))) {
                found.addAll(axes);
              }
            });
    return found;
  }

  private static boolean mayBeTokens(Graph graph, String input) {
    DeclaredType.OfTensor tensor =
        requireNonNull(InputShapes.tensorIn(graph.declared().get(input)));
    return requireNonNull(tensor.dimensions()).size() == (tensor.type().isFloating() ? 3 : 2);
  }

  private static DataType type(Graph graph, String input) {
    return requireNonNull(InputShapes.tensorIn(graph.declared().get(input))).type();
  }

  private static Bindings trial(Graph graph, Bindings given, String sequence, long cached) {
    Map<String, Long> sizes = new LinkedHashMap<>(given.dimensions());
    Set<String> state = stateAxes(graph, sequence);
    openAxes(graph, given, sequence)
        .forEach(axis -> sizes.put(axis, state.contains(axis) ? cached : Math.addExact(cached, 1)));
    sizes.putIfAbsent(sequence, 1L);
    return new Bindings(sizes, given.shapes(), given.values(), given.tripCounts());
  }

  private static DecoderProbe withBranches(
      Model model, Bindings trial, String sequence, long cached) {
    for (String flag : flags(model.graph())) {
      Map<Long, DecoderProbe> updating = new HashMap<>();
      for (long value : trial.values().containsKey(flag) ? List.<Long>of() : List.of(0L, 1L)) {
        try {
          DecoderProbe probe = infer(model, trial, sequence, cached, Map.of(flag, value));
          if (probe.updatesCache()) {
            updating.put(value, probe);
          }
        } catch (GraphException onlyForThePrefill) {
          // A branch without a cache need not fit the shapes of a decode step.
        }
      }
      if (updating.size() == 1) {
        return updating.values().iterator().next();
      }
    }
    return infer(model, trial, sequence, cached, Map.of());
  }

  /** The inputs of one value that are booleans, or that an If's condition is made from. */
  static List<String> flags(Graph graph) {
    Set<String> conditions = new HashSet<>();
    for (int index = graph.nodes().size() - 1; index >= 0; index--) {
      Node node = graph.nodes().get(index);
      if (node.operator().equals("If")
          || (!conditions.isEmpty() && node.outputs().stream().anyMatch(conditions::contains))) {
        conditions.addAll(node.inputs());
      }
    }
    return dynamicAxes(graph).keySet().stream()
        .filter(input -> conditions.contains(input) || type(graph, input) == DataType.BOOL)
        .filter(
            input ->
                requireNonNull(
                        requireNonNull(InputShapes.tensorIn(graph.declared().get(input)))
                            .dimensions())
                    .stream()
                    .allMatch(new DeclaredType.Fixed(1)::equals))
        .limit(MOST_TRIED)
        .toList();
  }

  private static DecoderProbe infer(
      Model model, Bindings trial, String sequence, long cached, Map<String, Long> branches) {
    Program program = infer(model, trial, branches);
    return new DecoderProbe(trial, sequence, cached, branches, program, new CacheState(program));
  }

  static Program infer(Model model, Bindings bindings, Map<String, Long> values) {
    return ShapeInference.run(
        model, withValues(bindings, values), CustomOperators.installed().vocabulary());
  }

  static Bindings withValues(Bindings bindings, Map<String, Long> added) {
    Map<String, TensorData> values = new LinkedHashMap<>(bindings.values());
    added.forEach((name, value) -> values.put(name, TensorData.ofIntegers(value)));
    return new Bindings(bindings.dimensions(), bindings.shapes(), values, bindings.tripCounts());
  }

  /**
   * The same step with those values bound. A fused attention's total length decides whether its
   * cache grows.
   */
  DecoderProbe knowing(Model model, Map<String, Long> values) {
    return values.isEmpty()
        ? this
        : infer(model, withValues(trial, values), sequence, cached, branches);
  }

  /** The caches that the step is given and changes. */
  List<Cache> updated() {
    return state.caches().stream().filter(cache -> cache.update() != Cache.Update.NONE).toList();
  }

  private boolean updatesCache() {
    return !updated().isEmpty();
  }

  /** The input from which the values that a cache takes in are mainly computed. */
  private String tokens() {
    Operation write = requireNonNull(updated().get(0).write());
    String wanted = mainOperand(write);
    for (int index = program.operations().indexOf(write) - 1; index >= 0; index--) {
      Operation operation = program.operations().get(index);
      for (Tensor output : Tensors.present(operation.outputs())) {
        wanted = output.name().equals(wanted) ? mainOperand(operation) : wanted;
      }
    }
    return wanted;
  }

  private String mainOperand(Operation operation) {
    List<Tensor> fresh =
        Tensors.present(operation.inputs()).stream()
            .filter(input -> !input.isConstant() && !state.holdsPast(input))
            .toList();
    return Stream.concat(
            fresh.stream().filter(input -> CacheState.canHold(input.type())), fresh.stream())
        .map(Tensor::name)
        .findFirst()
        .orElse("");
  }
}
