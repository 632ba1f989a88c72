package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.BoundValues;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.sizing.DataSizes;
import io.joulegraph.graph.internal.sizing.SizeOptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Turns a model and the user's bindings into a flat program with concrete shapes.
 *
 * <p>Equal calls are not memoised: hashing a call costs about as much as running its shape rule.
 */
public final class ShapeInference {
  /** What earlier runs have shown may not be assumed, with any sentence that tells the user why. */
  private record Retry(boolean assumes, Set<String> notRouters, List<String> notes) {
    static final Retry FIRST = new Retry(true, Set.of(), List.of());
  }

  private ShapeInference() {}

  /** Throws {@link GraphException} for a model or a binding that cannot be used. */
  public static Program run(Model model, Bindings bindings, OperatorRegistry registry) {
    return run(model, bindings, registry, Retry.FIRST);
  }

  /**
   * Only the whole model shows whether a size was rightly assumed. If one was not, inference starts
   * again without it.
   */
  private static Program run(
      Model model, Bindings bindings, OperatorRegistry registry, Retry retry) {
    Graph graph = model.graph();
    InputShapes dimensions =
        new InputShapes(
            graph,
            bindings.dimensions(),
            bindings.shapes(),
            () -> NodeDependencies.namesRead(graph, 0));
    BoundValues given = new BoundValues(bindings.values(), bindings.tripCounts());
    DataSizes dataSizes = new DataSizes(dimensions.results(), retry.assumes, retry.notRouters);
    GraphInterpreter interpreter =
        new GraphInterpreter(model, registry, dimensions, given, dataSizes);
    ProgramBuilder program = interpreter.program();
    retry.notes.forEach(program::assume);
    Frame frame = Frame.of(model);
    List<Tensor> inputs = new ArrayList<>();
    for (String name : dimensions.inputs()) {
      DeclaredType declared = graph.declared().get(name);
      Shape shape = dimensions.shapeOf(name);
      if (declared instanceof DeclaredType.OfOptional && shape != null) {
        program.assume("Optional input '" + name + "' is assumed to be given.");
      }
      given.suggest(name);
      ValueInfo input = input(name, declared, shape).named(name, false);
      inputs.add(interpreter.define(frame, name, input).tensor());
    }
    Map<String, Tensor> outputs = new LinkedHashMap<>();
    try {
      List<ValueInfo> results = interpreter.run(frame);
      for (int i = 0; i < results.size(); i++) {
        outputs.put(graph.outputs().get(i), results.get(i).tensor());
      }
    } catch (ShapeMismatchException mismatch) {
      if (dataSizes.assumedAny()) {
        String note =
            "Neither even routing nor a constant limit is assumed, because then %s. If a trace fixed that size, export again with an example that gives each expert several tokens."
                .formatted(mismatch.getMessage());
        return run(model, bindings, registry, new Retry(false, Set.of(), List.of(note)));
      }
      String hint =
          dimensions.overridden()
              ? "; the model may have been exported for its own input shapes only"
              : "";
      String assumed =
          dimensions.assumptions().isEmpty() ? "" : ". " + dimensions.assumptions().get(0);
      throw new GraphException(mismatch.getMessage() + hint + assumed, mismatch);
    }
    Set<String> mistaken = dataSizes.mistakenRouters();
    if (!mistaken.isEmpty()) {
      /* Those behind a mistaken router may change, so a third run assumes nothing. */
      return run(
          model, bindings, registry, new Retry(retry.notRouters.isEmpty(), mistaken, List.of()));
    }
    given.requireAllUsed();
    dimensions.results().requireAllUsed();
    SizeOptions.summary(program.needs()).ifPresent(program::assume);
    EmbeddingBoundsCheck.first(program.operations()).ifPresent(program::assume);
    return new Program(
        List.copyOf(inputs),
        interpreter.weights(),
        program.operations(),
        Collections.unmodifiableMap(outputs),
        program.assumptions());
  }

  private static ValueInfo input(
      String name, @Nullable DeclaredType declared, @Nullable Shape shape) {
    DeclaredType.OfTensor tensor = InputShapes.tensorIn(declared);
    if (tensor == null) {
      return ValueInfo.unknown(
          DataType.UNDEFINED, "input '" + name + "' is not declared as a tensor");
    }
    if (shape == null) {
      return ValueInfo.unknown(tensor.type(), "input '" + name + "' has no size");
    }
    try {
      shape.count();
    } catch (ArithmeticException overflow) {
      throw new GraphException(
          "input '%s' of shape %s has too many values to count; give smaller sizes"
              .formatted(name, shape),
          overflow);
    }
    return ValueInfo.of(tensor.type(), shape);
  }
}
