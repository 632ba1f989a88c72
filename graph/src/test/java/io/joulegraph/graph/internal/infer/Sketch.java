package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.ProgramPrinter;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Builds small graphs for tests. */
final class Sketch {
  private final List<String> inputs = new ArrayList<>();
  private final List<Node> nodes = new ArrayList<>();
  private final Map<String, StoredTensor> initializers = new LinkedHashMap<>();
  private final Map<String, DeclaredType> declared = new HashMap<>();
  private final List<LocalFunction> functions = new ArrayList<>();
  private final Map<String, Long> dimensions = new HashMap<>();
  private final Map<String, Shape> shapes = new HashMap<>();
  private final Map<String, TensorData> values = new HashMap<>();
  private final Map<String, Long> tripCounts = new HashMap<>();
  private List<String> outputs = List.of();
  private int opset = 22;

  /** A body with those inputs and outputs, written {@code "a b -> c"}. */
  static Sketch body(String signature) {
    Sketch sketch = new Sketch();
    sketch.inputs.addAll(words(signature.split("->")[0]));
    sketch.outputs = words(signature.split("->")[1]);
    return sketch;
  }

  private static List<String> words(String text) {
    return text.isBlank()
        ? List.of()
        : Arrays.stream(text.trim().split(" ")).map(word -> word.equals("_") ? "" : word).toList();
  }

  Sketch input(String name, Object... sizes) {
    return input(name, DataType.FLOAT, sizes);
  }

  Sketch input(String name, DataType type, Object... sizes) {
    inputs.add(name);
    return declare(name, type, sizes);
  }

  /** A size is a number, a symbol, or empty for an unnamed axis. */
  Sketch declare(String name, DataType type, Object... sizes) {
    List<DeclaredType.Dimension> axes = new ArrayList<>();
    for (Object size : sizes) {
      axes.add(
          size instanceof Number number
              ? new DeclaredType.Fixed(number.longValue())
              : size.equals("")
                  ? new DeclaredType.Unnamed()
                  : new DeclaredType.Symbol((String) size));
    }
    declared.put(name, new DeclaredType.OfTensor(type, axes));
    return this;
  }

  Sketch weight(String name, long... sizes) {
    initializers.put(name, new StoredTensor(DataType.FLOAT, Shape.of(sizes), null));
    return this;
  }

  Sketch scalar(String name, long value) {
    initializers.put(
        name, new StoredTensor(DataType.INT64, Shape.SCALAR, TensorData.ofIntegers(value)));
    return this;
  }

  Sketch integers(String name, long... list) {
    initializers.put(
        name, new StoredTensor(DataType.INT64, Shape.of(list.length), TensorData.ofIntegers(list)));
    return this;
  }

  Sketch reals(String name, double... list) {
    initializers.put(
        name, new StoredTensor(DataType.FLOAT, Shape.of(list.length), TensorData.ofReals(list)));
    return this;
  }

  /** A node named after its first output, written {@code "y = Add a b"}, with attribute pairs. */
  Sketch node(String text, Object... attributes) {
    List<String> results = words(text.split("=")[0]);
    List<String> call = words(text.split("=")[1]);
    String[] operator = call.get(0).split(":");
    Map<String, Attribute> byName = new HashMap<>();
    for (int i = 0; i < attributes.length; i += 2) {
      byName.put((String) attributes[i], attribute(attributes[i + 1]));
    }
    nodes.add(
        new Node(
            nodes.size(),
            results.get(0),
            operator.length > 1 ? operator[0] : "",
            operator[operator.length - 1],
            call.subList(1, call.size()),
            results,
            new Attributes(byName),
            List.of()));
    return this;
  }

  private static Attribute attribute(Object value) {
    if (value instanceof Sketch body) {
      return new Attribute.OfGraph(body.graph());
    }
    if (value instanceof Attribute attribute) {
      return attribute;
    }
    List<?> list = value instanceof List<?> many ? many : List.of(value);
    return new Attribute.Integers(
        list.stream().map(number -> ((Number) number).longValue()).toList());
  }

  Sketch function(String name, Sketch body, Attributes defaults) {
    functions.add(new LocalFunction("local", name, body.graph(), defaults, Map.of("", body.opset)));
    return this;
  }

  Sketch opset(int version) {
    opset = version;
    return this;
  }

  Sketch dim(String name, long size) {
    dimensions.put(name, size);
    return this;
  }

  Sketch shape(String input, long... sizes) {
    shapes.put(input, Shape.of(sizes));
    return this;
  }

  Sketch value(String name, long... given) {
    values.put(name, TensorData.ofIntegers(given));
    return this;
  }

  Sketch tripCount(String name, long count) {
    tripCounts.put(name, count);
    return this;
  }

  private Graph graph() {
    return new Graph(inputs, outputs, nodes, initializers, declared);
  }

  Program infer() {
    return infer(OperatorRegistry.standard());
  }

  Program infer(OperatorRegistry registry) {
    Model model = new Model(graph(), functions, Map.of("", opset), Map.of());
    return ShapeInference.run(
        model, new Bindings(dimensions, shapes, values, tripCounts), registry);
  }

  String text() {
    return ProgramPrinter.of(infer());
  }

  /** The message with which inference refuses the model. */
  String refusal() {
    return org.junit.jupiter.api.Assertions.assertThrows(GraphException.class, this::infer)
        .getMessage();
  }
}
