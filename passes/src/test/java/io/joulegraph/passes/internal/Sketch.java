package io.joulegraph.passes.internal;

import io.joulegraph.cost.element.Element;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.pipeline.PassPipeline;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Writes a small model a line at a time, and lowers it. */
public final class Sketch {
  private final List<String> inputs = new ArrayList<>();
  private final List<Node> nodes = new ArrayList<>();
  private final Map<String, StoredTensor> initializers = new LinkedHashMap<>();
  private final Map<String, DeclaredType> declared = new HashMap<>();
  private final Map<String, TensorData> values = new HashMap<>();
  private List<String> results = List.of();
  private int opset = 24;
  private Dtype dtype = Dtype.OWN;
  private RuntimeProfile runtime = RuntimeProfile.GRAPH;

  public Sketch input(String name, long... sizes) {
    return input(DataType.FLOAT, name, sizes);
  }

  public Sketch input(DataType type, String name, long... sizes) {
    inputs.add(name);
    return declare(type, name, sizes);
  }

  /** States a value's shape as a file would. */
  public Sketch declare(DataType type, String name, long... sizes) {
    declared.put(
        name,
        new DeclaredType.OfTensor(
            type,
            Arrays.stream(sizes)
                .<DeclaredType.Dimension>mapToObj(DeclaredType.Fixed::new)
                .toList()));
    return this;
  }

  public Sketch weight(String name, long... sizes) {
    return weight(DataType.FLOAT, name, sizes);
  }

  public Sketch weight(DataType type, String name, long... sizes) {
    initializers.put(name, new StoredTensor(type, Shape.of(sizes), null));
    return this;
  }

  public Sketch scalar(String name, double value) {
    initializers.put(
        name, new StoredTensor(DataType.FLOAT, Shape.SCALAR, TensorData.ofReals(value)));
    return this;
  }

  public Sketch integers(String name, long... values) {
    initializers.put(
        name,
        new StoredTensor(DataType.INT64, Shape.of(values.length), TensorData.ofIntegers(values)));
    return this;
  }

  /**
   * A line such as {@code y = MatMul x w} or {@code y,z = com.microsoft:Attention x w _ m}, where
   * {@code _} is an input left out. The node is named after its first output. Attributes follow as
   * names and values.
   */
  public Sketch node(String line, Object... attributes) {
    List<String> words =
        Arrays.stream(line.split(" ")).map(word -> word.equals("_") ? "" : word).toList();
    List<String> outputs = List.of(words.get(0).split(","));
    String operator = words.get(2);
    Map<String, Attribute> byName = new HashMap<>();
    for (int i = 0; i < attributes.length; i += 2) {
      Object value = attributes[i + 1];
      byName.put(
          (String) attributes[i],
          value instanceof String text
              ? new Attribute.Texts(List.of(text))
              : value instanceof Double real
                  ? new Attribute.Reals(List.of(real))
                  : new Attribute.Integers(
                      (value instanceof List<?> list ? list : List.of(value))
                          .stream().map(each -> ((Number) each).longValue()).toList()));
    }
    nodes.add(
        new Node(
            nodes.size(),
            outputs.get(0),
            operator.substring(0, Math.max(0, operator.indexOf(':'))),
            operator.substring(operator.indexOf(':') + 1),
            words.subList(3, words.size()),
            outputs,
            new Attributes(byName),
            List.of()));
    return this;
  }

  /** Gives an input's contents, as {@code --value} does. */
  public Sketch value(String name, long... contents) {
    values.put(name, TensorData.ofIntegers(contents));
    return this;
  }

  /** Moves every initializer into a Constant node. */
  public Sketch withConstantNodes() {
    List<Node> all = new ArrayList<>();
    initializers.forEach(
        (name, tensor) ->
            all.add(
                new Node(
                    0,
                    name,
                    "",
                    "Constant",
                    List.of(),
                    List.of(name),
                    Attributes.NONE.and("value", new Attribute.OfTensor(tensor)),
                    List.of())));
    all.addAll(nodes);
    initializers.clear();
    nodes.clear();
    all.forEach(
        node ->
            nodes.add(
                new Node(
                    nodes.size(),
                    node.name(),
                    node.domain(),
                    node.operator(),
                    node.inputs(),
                    node.outputs(),
                    node.attributes(),
                    node.scope())));
    return this;
  }

  public Sketch opset(int version) {
    opset = version;
    return this;
  }

  public Sketch in(Dtype chosen) {
    dtype = chosen;
    return this;
  }

  public Sketch eager() {
    runtime = RuntimeProfile.named("eager");
    return this;
  }

  public Sketch returning(List<String> names) {
    results = names;
    return this;
  }

  /** The model. Unless told otherwise, it returns what its last node does. */
  public Model model() {
    Graph graph =
        new Graph(
            inputs,
            results.isEmpty() ? nodes.get(nodes.size() - 1).outputs() : results,
            nodes,
            initializers,
            declared);
    return new Model(graph, List.of(), Map.of("", opset, "com.microsoft", 1), Map.of());
  }

  /** A request for the model, which has yet to name a GPU. */
  public EstimateRequest request() {
    Model model = model();
    return EstimateRequest.of(new LoadedModel(Path.of("sketch"), model, new Unwritable(model)))
        .with(options());
  }

  public LoweredProgram lower() {
    return new PassPipeline(model()).lower(options()).program();
  }

  private CompileOptions options() {
    return CompileOptions.DEFAULT
        .with(dtype)
        .with(runtime)
        .with(new Bindings(Map.of(), Map.of(), Map.copyOf(values), Map.of()));
  }

  public Lowering lowering(String node) {
    return lower().steps().stream()
        .filter(step -> step.step().node().name().equals(node))
        .findFirst()
        .orElseThrow()
        .lowering();
  }

  /** Every kernel of the pass, in order. */
  public List<Element> elements() {
    return lower().steps().stream()
        .flatMap(step -> step.lowering().launches().stream())
        .flatMap(
            launches -> Collections.nCopies((int) launches.count(), launches.element()).stream())
        .toList();
  }

  public long macs() {
    return elements().stream().mapToLong(Element::macs).sum();
  }

  private record Unwritable(Model model) implements ModelSource {
    @Override
    public String name() {
      return "sketch";
    }

    @Override
    public AnnotationWriter annotationWriter() {
      throw new GraphException("a sketch has no file format.");
    }

    @Override
    public OrderWriter orderWriter() {
      throw new GraphException("a sketch has no file format.");
    }

    @Override
    public FusionWriter fusionWriter() {
      throw new GraphException("a sketch has no file format.");
    }
  }
}
