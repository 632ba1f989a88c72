package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.BoundValues;
import io.joulegraph.graph.internal.bind.DeclaredShapes;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns a model and the user's bindings into a program. */
public final class ShapeInference {
  private ShapeInference() {}

  /** Throws {@link GraphException} for a model or a binding that cannot be used. */
  public static Program run(Model model, Bindings bindings, OperatorRegistry vocabulary) {
    Graph graph = model.graph();
    InputShapes dimensions =
        new InputShapes(
            graph,
            bindings.dimensions(),
            bindings.shapes(),
            () -> NodeDependencies.namesRead(graph, 0));
    BoundValues given = new BoundValues(bindings.values(), bindings.tripCounts());
    ProgramBuilder trace = new ProgramBuilder(graph);
    dimensions.assumptions().forEach(trace::assume);
    GraphInterpreter evaluator =
        new GraphInterpreter(
            new FunctionTable(model.functions(), graph),
            vocabulary,
            new DeclaredShapes(dimensions),
            given,
            trace);
    Frame frame = Frame.of(model);
    List<Tensor> inputs = new ArrayList<>();
    for (String name : dimensions.inputs()) {
      DeclaredType declared = graph.declared().get(name);
      if (declared instanceof DeclaredType.OfOptional && dimensions.shapeOf(name) != null) {
        trace.assume("Optional input '" + name + "' is assumed to be given.");
      }
      given.offer(name);
      inputs.add(
          evaluator
              .define(
                  frame, name, input(name, declared, dimensions.shapeOf(name)).named(name, false))
              .tensor());
    }
    Map<String, Tensor> outputs = new LinkedHashMap<>();
    try {
      List<ValueInfo> results = evaluator.run(frame);
      for (int i = 0; i < results.size(); i++) {
        outputs.put(graph.outputs().get(i), results.get(i).tensor());
      }
    } catch (ShapeMismatchException mismatch) {
      String hint =
          dimensions.overridden()
              ? "; the model may have been exported for its own input shapes only"
              : "";
      String assumed =
          dimensions.assumptions().isEmpty() ? "" : ". " + dimensions.assumptions().get(0);
      throw new GraphException(mismatch.getMessage() + hint + assumed, mismatch);
    }
    given.requireAllMet();
    EmbeddingBoundsCheck.first(trace.operations()).ifPresent(trace::assume);
    return new Program(
        List.copyOf(inputs),
        evaluator.weights(),
        trace.operations(),
        Collections.unmodifiableMap(outputs),
        trace.assumptions());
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
          "input '"
              + name
              + "' of shape "
              + shape
              + " has too many values to count; give smaller sizes",
          overflow);
    }
    return ValueInfo.of(tensor.type(), shape);
  }
}
