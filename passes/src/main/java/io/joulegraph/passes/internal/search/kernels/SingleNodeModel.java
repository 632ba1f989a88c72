package io.joulegraph.passes.internal.search.kernels;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * An operator and its operands, to be a model of its own. Weights become inputs named {@code
 * weight…}, so the model holds no data but the few constants that say what the operator does.
 */
record SingleNodeModel(
    String domain,
    String operator,
    int opset,
    Attributes attributes,
    List<@Nullable Tensor> inputs,
    List<@Nullable Tensor> outputs) {
  /** Exponents, bounds and scales are no longer than this; a longer list of reals is a weight. */
  private static final int MOST_REALS = 8;

  /** What a model of another domain's operator imports of the standard one. */
  private static final int STANDARD_OPSET = 17;

  static SingleNodeModel of(String operator, int opset, Tensor output, Tensor... inputs) {
    return new SingleNodeModel(
        "", operator, opset, Attributes.NONE, Arrays.asList(inputs), Arrays.asList(output));
  }

  SingleNodeModel with(String name, long... values) {
    Attributes changed = attributes.and(name, values);
    return new SingleNodeModel(domain, operator, opset, changed, inputs, outputs);
  }

  Model model() {
    List<Node> nodes = new ArrayList<>();
    Graph graph =
        new Graph(new ArrayList<>(), new ArrayList<>(), nodes, new HashMap<>(), new HashMap<>());
    List<String> read = new ArrayList<>();
    for (Tensor input : inputs) {
      read.add(input == null ? "" : addInput(graph, input, read.size()));
    }
    List<String> written = new ArrayList<>();
    for (Tensor output : outputs) {
      written.add(
          output == null ? "" : declare(graph, graph.outputs(), "output" + written.size(), output));
    }
    nodes.add(new Node(0, "kernel", domain, operator, read, written, attributes, List.of()));
    Map<String, Integer> opsets = new HashMap<>(Map.of("", STANDARD_OPSET));
    opsets.put(domain, opset);
    return new Model(graph, List.of(), opsets, Map.of());
  }

  private String addInput(Graph graph, Tensor input, int index) {
    // x·x reads its operand once.
    int first = inputs.indexOf(input);
    DataType type = input.type();
    boolean constant =
        first > 0
            && input.values() != null
            && (type.isFloating()
                ? type.bits() >= 16 && Tensors.count(input) <= MOST_REALS
                : type.bits() >= 8);
    String name = (constant ? "constant" : input.isConstant() ? "weight" : "input") + first;
    if (constant) {
      graph.initializers().put(name, new StoredTensor(type, Tensors.shape(input), input.values()));
    } else if (first == index) {
      declare(graph, graph.inputs(), name, input);
    }
    return name;
  }

  private static String declare(Graph graph, List<String> names, String name, Tensor tensor) {
    names.add(name);
    LongStream sizes = Arrays.stream(Tensors.shape(tensor).sizes());
    var dimensions = sizes.<DeclaredType.Dimension>mapToObj(DeclaredType.Fixed::new).toList();
    graph.declared().put(name, new DeclaredType.OfTensor(tensor.type(), dimensions));
    return name;
  }
}
