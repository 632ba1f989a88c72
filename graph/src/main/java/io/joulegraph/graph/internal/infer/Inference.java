package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Dimensions;
import io.joulegraph.graph.internal.bind.GivenValues;
import io.joulegraph.graph.internal.bind.StoredShapes;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.Mismatch;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns a model and the user's bindings into a program. */
public final class Inference {
  private Inference() {}

  /** Throws {@link GraphException} for a model or a binding that cannot be used. */
  public static Program run(Model model, Bindings bindings, Vocabulary vocabulary) {
    Graph graph = model.graph();
    Dimensions dimensions =
        new Dimensions(
            graph, bindings.dimensions(), bindings.shapes(), () -> NodeOrder.namesRead(graph, 0));
    GivenValues given = new GivenValues(bindings.values(), bindings.tripCounts());
    Trace trace = new Trace(graph);
    dimensions.assumptions().forEach(trace::assume);
    Evaluator evaluator =
        new Evaluator(
            new Functions(model.functions(), graph),
            vocabulary,
            new StoredShapes(dimensions),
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
      List<Value> results = evaluator.run(frame);
      for (int i = 0; i < results.size(); i++) {
        outputs.put(graph.outputs().get(i), results.get(i).tensor());
      }
    } catch (Mismatch mismatch) {
      String hint =
          dimensions.overridden()
              ? "; the model may have been exported for its own input shapes only"
              : "";
      String assumed =
          dimensions.assumptions().isEmpty() ? "" : ". " + dimensions.assumptions().get(0);
      throw new GraphException(mismatch.getMessage() + hint + assumed, mismatch);
    }
    given.requireAllMet();
    TableOverrun.first(trace.operations()).ifPresent(trace::assume);
    return new Program(
        List.copyOf(inputs),
        evaluator.weights(),
        trace.operations(),
        Collections.unmodifiableMap(outputs),
        trace.assumptions());
  }

  private static Value input(String name, @Nullable DeclaredType declared, @Nullable Shape shape) {
    DeclaredType.OfTensor tensor = Dimensions.tensorIn(declared);
    if (tensor == null) {
      return Value.unknown(DataType.UNDEFINED, "input '" + name + "' is not declared as a tensor");
    }
    if (shape == null) {
      return Value.unknown(tensor.type(), "input '" + name + "' has no size");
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
    return Value.of(tensor.type(), shape);
  }
}
