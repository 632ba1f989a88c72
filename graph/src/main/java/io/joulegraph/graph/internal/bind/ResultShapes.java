package io.joulegraph.graph.internal.bind;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The sizes that the user gives to tensors which nodes compute: {@code --shapes y:5x3} and {@code
 * --dim y[0]=5}. It tracks which ones the model uses, so that a misspelt name is an error.
 */
public final class ResultShapes {
  private static final Pattern AXIS = Pattern.compile("(.+)\\[(-?\\d{1,2})]", Pattern.DOTALL);

  private final Graph graph;
  private final Map<String, Shape> shapes = new HashMap<>();
  private final Map<String, Map<Integer, Long>> axes = new HashMap<>();
  private final Set<String> unused = new TreeSet<>();

  ResultShapes(Graph graph) {
    this.graph = graph;
  }

  /** False, with nothing done, if no node can compute a tensor of that name. */
  boolean bindShape(String tensor, Shape shape) {
    boolean computed = mayCompute(graph, tensor);
    if (computed) {
      shapes.put(tensor, shape);
      unused.add(tensor);
    }
    return computed;
  }

  /** Likewise for a name such as {@code y[0]}. */
  boolean bindAxis(String position, long size) {
    Matcher axis = AXIS.matcher(position);
    boolean computed = axis.matches() && mayCompute(graph, axis.group(1));
    if (computed) {
      axes.computeIfAbsent(axis.group(1), tensor -> new TreeMap<>())
          .put(Integer.valueOf(axis.group(2)), size);
      unused.add(axis.group(1));
    }
    return computed;
  }

  /**
   * A tensor inside a call, a branch or a loop is named after that node, which is not inlined yet.
   */
  private static boolean mayCompute(Graph graph, String tensor) {
    for (Node node : graph.nodes()) {
      String name = node.name().isEmpty() ? node.operator() + "_" + node.id() : node.name();
      if (node.outputs().contains(tensor)
          || tensor.startsWith(name + "/")
          || (tensor.startsWith(name + "[") && tensor.contains("]/"))
          || Subgraphs.of(node).stream().anyMatch(body -> mayCompute(body, tensor))) {
        return true;
      }
    }
    return false;
  }

  /**
   * The name under which the user sized a tensor: its full one, or else {@code alias}; null if
   * neither.
   */
  public @Nullable String nameGiven(String name, String alias) {
    if (shapes.isEmpty() && axes.isEmpty()) {
      return null;
    }
    return Stream.of(name, alias)
        .filter(each -> shapes.containsKey(each) || axes.containsKey(each))
        .findFirst()
        .orElse(null);
  }

  public @Nullable Shape shape(String tensor) {
    return shapes.get(tensor);
  }

  /** The size given to one axis of a tensor of that rank. */
  public @Nullable Long size(String tensor, int axis, int rank) {
    Map<Integer, Long> given = axes.getOrDefault(tensor, Map.of());
    return given.getOrDefault(axis, given.get(axis - rank));
  }

  /** Refuses what the user gave for a tensor, if that is not the shape which it has. */
  public void check(ValueInfo value, String alias) {
    String name = nameGiven(value.name(), alias);
    if (name == null) {
      return;
    }
    unused.remove(name);
    Shape shape = value.tensor().shape();
    if (shape == null) {
      return;
    }
    String problem = "'%s' has shape %s, but %s gives %s; change that option or leave it out";
    if (!shapes.getOrDefault(name, shape).equals(shape)) {
      throw new GraphException(problem.formatted(name, shape, "--shapes", shapes.get(name)));
    }
    axes.getOrDefault(name, Map.of())
        .forEach(
            (axis, size) -> {
              if (axis < -shape.rank() || axis >= shape.rank() || shape.size(axis) != size) {
                throw new GraphException(
                    problem.formatted(name, shape, "--dim", size + " for axis " + axis));
              }
            });
  }

  public void requireAllUsed() {
    if (!unused.isEmpty()) {
      throw new GraphException(
          "the model computes no tensor '%s' for %s; the reason of an unpriced node names the tensor to size"
              .formatted(
                  unused.iterator().next(),
                  shapes.containsKey(unused.iterator().next()) ? "--shapes" : "--dim"));
    }
  }
}
