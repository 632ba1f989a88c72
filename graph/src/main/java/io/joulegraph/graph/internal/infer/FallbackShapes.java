package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.DeclaredShapes;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.graph.internal.bind.ResultShapes;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.sizing.DataSizes;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds a shape where a node's rule has none: from the user, from an assumption, or from the file.
 */
final class FallbackShapes {
  private final DeclaredShapes declaredShapes;
  private final ResultShapes givenShapes;
  private final DataSizes dataSizes;
  private final ProgramBuilder program;
  private final Map<Graph, Map<String, String>> transposes = new IdentityHashMap<>();
  private int checkedForStaleness;
  private boolean stale;

  FallbackShapes(InputShapes shapes, DataSizes dataSizes, ProgramBuilder program) {
    this.declaredShapes = new DeclaredShapes(shapes);
    this.givenShapes = shapes.results();
    this.dataSizes = dataSizes;
    this.program = program;
  }

  /**
   * The outputs of a node whose sizes depend on data: the user's, or else those of even routing, or
   * else those at a constant limit. Empty if there are none, or if the shape in the file is to be
   * used.
   */
  List<ValueInfo> sizeByData(CallSite site, OpSchema operator) {
    OpCall call = site.call();
    Frame frame = site.frame();
    List<String> locals = site.node().outputs();
    if (locals.isEmpty()) {
      return List.of();
    }
    List<ValueInfo> results = dataSizes.given(call, namesGiven(site));
    if (!results.isEmpty()) {
      return results;
    }
    if (call.operator().equals("NonZero")) {
      /* PyTorch names the count only on the transpose of the indices. */
      DeclaredType rows = frame.graph().declared().get(transposeOf(frame.graph(), locals.get(0)));
      ValueInfo named =
          DeclaredShapes.isSymbolic(rows) ? declaredShapes.resolve(rows, DataType.INT64) : null;
      if (named != null && named.shape().rank() == 2) {
        return dataSizes.givenCount(call, frame.nameOf(locals.get(0)), named.shape().size(0));
      }
    }
    DeclaredType declared = frame.graph().declared().get(locals.get(0));
    boolean stored = declaredShapes.resolve(declared, call.type(0)) != null && !isStale();
    if (!stored || !DeclaredShapes.isSymbolic(declared)) {
      results = dataSizes.routed(call, operator);
    }
    return stored || !results.isEmpty()
        ? results
        : dataSizes.atLimit(call, operator, frame.nameOf(locals.get(0)));
  }

  /** For each output, the name under which the user sized it, if any. */
  List<@Nullable String> namesGiven(CallSite site) {
    Frame frame = site.frame();
    List<@Nullable String> names = new ArrayList<>();
    for (String local : site.node().outputs()) {
      names.add(givenShapes.nameGiven(frame.nameOf(local), frame.aliasOf(local)));
    }
    return names;
  }

  /** The output of a Transpose of that tensor; empty if there is none. */
  private String transposeOf(Graph graph, String tensor) {
    return transposes
        .computeIfAbsent(
            graph,
            unused ->
                graph.nodes().stream()
                    .filter(
                        node ->
                            node.operator().equals("Transpose")
                                && node.inputs().size() == 1
                                && node.outputs().size() == 1)
                    .collect(
                        Collectors.toMap(
                            node -> node.inputs().get(0),
                            node -> node.outputs().get(0),
                            (first, later) -> first)))
        .getOrDefault(tensor, "");
  }

  ValueInfo declaredOrUnknown(CallSite site, int output, String cause) {
    DeclaredType declared = site.frame().graph().declared().get(site.node().outputs().get(output));
    DataType type =
        declared instanceof DeclaredType.OfTensor tensor ? tensor.type() : DataType.UNDEFINED;
    ValueInfo value = givenShape(site, output, type);
    value = value != null ? value : declaredShape(site, output, type);
    if (value != null) {
      return value;
    }
    boolean root =
        site.frame().depth() == 0 && ValueInfo.firstUnknown(site.call().inputs()) == null;
    return ValueInfo.unknown(type, root ? cause + declaredShapes.remedy(declared) : cause);
  }

  /** Inference resumes at a shape that the user gives, as it does at one that the file stores. */
  private @Nullable ValueInfo givenShape(CallSite site, int output, DataType declared) {
    String name = namesGiven(site).get(output);
    Shape shape = name == null ? null : givenShapes.shape(name);
    OpCall call = site.call();
    boolean guesses =
        declared == DataType.UNDEFINED
            && call.has(0)
            && ValueInfo.firstUnknown(call.inputs()) == null;
    DataType type = guesses ? call.type(0) : declared;
    if (shape == null || type == DataType.UNDEFINED) {
      return null;
    }
    if (guesses) {
      program.assume("'" + name + "' is taken to have the element type of its node's first input.");
    }
    shape.count();
    return ValueInfo.of(type, shape);
  }

  @Nullable ValueInfo declaredShape(CallSite site, int output, DataType type) {
    Map<String, DeclaredType> declared = site.frame().graph().declared();
    String name = site.node().outputs().get(output);
    ValueInfo value = declaredShapes.resolve(declared.get(name), type);
    if (value == null || isStale()) {
      return null;
    }
    program.assume(
        "The shape of '%s%s' cannot be inferred and is taken from the file: %s."
            .formatted(site.frame().prefix(), name, value.shape()));
    return value;
  }

  /** Whether a declared shape contradicts an inferred one, so the file was saved at other sizes. */
  private boolean isStale() {
    List<Operation> operations = program.operations();
    Map<String, DeclaredType> declared = program.main().declared();
    for (; checkedForStaleness < operations.size() && !stale; checkedForStaleness++) {
      for (Tensor tensor : operations.get(checkedForStaleness).outputs()) {
        stale |= tensor != null && declaredShapes.contradicts(declared.get(tensor.name()), tensor);
      }
    }
    return stale;
  }
}
