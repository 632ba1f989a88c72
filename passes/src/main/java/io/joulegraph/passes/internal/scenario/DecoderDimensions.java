package io.joulegraph.passes.internal.scenario;

import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.DeclaredType.Symbol;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.DimensionExpression;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * The dynamic axes of a decoder with a KV cache, told apart by the inputs that have them.
 *
 * @param sequence the new tokens: the second axis of the first input that is no cache
 * @param past the cached tokens: the other dynamic axes of the cache
 * @param total both together: the other dynamic axes of masks
 */
public record DecoderDimensions(String sequence, Set<String> past, Set<String> total) {
  private record Input(boolean floating, List<DeclaredType.Dimension> axes) {}

  /** Axes that the user has bound are left as they are. */
  public static DecoderDimensions of(Graph graph, Bindings bindings) {
    List<Input> inputs = new ArrayList<>();
    for (String name : graph.inputs()) {
      if (!graph.initializers().containsKey(name)
          && graph.declared().get(name) instanceof DeclaredType.OfTensor tensor
          && tensor.dimensions() != null) {
        inputs.add(new Input(tensor.type().isFloating(), tensor.dimensions()));
      }
    }
    Input tokens =
        inputs.stream()
            .filter(input -> input.axes.size() == (input.floating ? 3 : 2))
            .findFirst()
            .orElseThrow(DecoderDimensions::noCache);
    if (!(tokens.axes.get(1) instanceof Symbol sequence)) {
      throw noCache();
    }
    Set<String> known = new TreeSet<>(bindings.dimensions().keySet());
    inputs.stream()
        .flatMap(input -> input.axes.stream())
        .filter(Symbol.class::isInstance)
        .forEach(axis -> known.add(((Symbol) axis).name()));
    Set<String> past = new TreeSet<>();
    Set<String> total = new TreeSet<>();
    for (Input input : inputs) {
      for (DeclaredType.Dimension axis : input.axes) {
        if (axis instanceof Symbol symbol
            && !tokens.axes.contains(axis)
            && !isComputed(symbol, known)) {
          (input.floating && input.axes.size() >= 3 && !input.axes.contains(sequence)
                  ? past
                  : total)
              .add(symbol.name().replace(" ", ""));
        }
      }
    }
    total.removeAll(past);
    Set<String> bound = bindings.dimensions().keySet();
    if (bound.contains(sequence.name()) || (!past.isEmpty() && bound.containsAll(past))) {
      throw new GraphException(
          "--prompt-tokens and --output-tokens set '"
              + sequence.name()
              + "' and the length of the cache. Leave out --dim for those.");
    }
    past.removeAll(bound);
    total.removeAll(bound);
    if (past.isEmpty()) {
      throw noCache();
    }
    if (past.size() > 1) {
      throw new GraphException(
          "the cache has the dynamic axes "
              + String.join(", ", past)
              + ". Bind with --dim all but the one that grows with each token.");
    }
    return new DecoderDimensions(sequence.name(), past, total);
  }

  /** Arithmetic on names that no input has is only a name itself. */
  private static boolean isComputed(Symbol symbol, Set<String> known) {
    List<String> names = DimensionExpression.names(symbol.name().replace(" ", ""));
    return !names.isEmpty() && known.containsAll(names);
  }

  private static GraphException noCache() {
    return new GraphException(
        "--prompt-tokens needs a decoder with a dynamic number of tokens and a KV cache among its inputs."
            + " Export it with its cache, or estimate one pass with --dim.");
  }

  /** The bindings for a pass over that many tokens after that many cached ones. */
  public Bindings bind(Bindings bindings, long tokens, long cached) {
    Map<String, Long> sizes = new LinkedHashMap<>(bindings.dimensions());
    sizes.put(sequence, tokens);
    past.forEach(name -> sizes.put(name, cached));
    total.forEach(name -> sizes.put(name, Math.addExact(tokens, cached)));
    return new Bindings(sizes, bindings.shapes(), bindings.values(), bindings.tripCounts());
  }

  public String assumption() {
    return "'%s' is taken for the new tokens%s%s' for the cached ones%s"
        .formatted(
            sequence,
            total.isEmpty() ? " and '" : ", '",
            String.join(", ", past),
            total.isEmpty() ? "." : ", and '" + String.join(", ", total) + "' for both together.");
  }
}
