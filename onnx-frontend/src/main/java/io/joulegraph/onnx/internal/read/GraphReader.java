package io.joulegraph.onnx.internal.read;

import com.google.protobuf.WireFormat;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.Opsets;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads a graph or a function, and numbers its nodes in file order. */
final class GraphReader {
  private static final int VALUE_NAME = 1;
  private static final int VALUE_TYPE = 2;

  /**
   * At this many nodes the rest are counted first, so that a huge graph is refused before it fills
   * the heap.
   */
  private static final int COUNT_AHEAD_FROM = 100_000;

  private final TensorReader tensors;
  private final ModuleScopes scopes = new ModuleScopes();
  private int nextId;

  GraphReader(TensorReader tensors) {
    this.tensors = tensors;
  }

  /** A graph while it is being read. */
  private static final class GraphParts {
    final List<String> inputs = new ArrayList<>();
    final List<String> outputs = new ArrayList<>();
    final List<Node> nodes = new ArrayList<>();
    final Map<String, StoredTensor> initializers = new LinkedHashMap<>();
    final Map<String, DeclaredType> declared = new LinkedHashMap<>();

    void add(TensorReader.Named initializer) {
      initializers.put(initializer.name(), initializer.tensor());
    }

    /** Records a {@code ValueInfoProto} and returns its name. */
    String declare(ProtoReader proto, boolean overrides) throws IOException {
      String name = "";
      DeclaredType type = TypeReader.UNTYPED;
      while (proto.next()) {
        switch (proto.field()) {
          case VALUE_NAME -> name = proto.text();
          case VALUE_TYPE -> type = TypeReader.read(proto.message());
          default -> proto.skip();
        }
      }
      if (!type.equals(TypeReader.UNTYPED) && (overrides || !declared.containsKey(name))) {
        declared.put(name, type);
      }
      return name;
    }

    Graph graph() {
      return new Graph(
          List.copyOf(inputs),
          List.copyOf(outputs),
          List.copyOf(nodes),
          Collections.unmodifiableMap(initializers),
          Collections.unmodifiableMap(declared));
    }
  }

  /** Protobuf lets a message come in several pieces, which are merged. */
  Graph graph(List<ProtoReader> pieces) throws IOException {
    GraphParts parts = new GraphParts();
    for (ProtoReader proto : pieces) {
      while (proto.next()) {
        switch (proto.field()) {
          case Fields.GRAPH_NODE -> {
            parts.nodes.add(node(proto.message()));
            if (parts.nodes.size() == COUNT_AHEAD_FROM) {
              Graph.checkNodeCount(countNodes(proto.restart()));
            }
          }
          case Fields.GRAPH_INITIALIZER -> parts.add(tensors.dense(proto.message()));
          case Fields.GRAPH_SPARSE_INITIALIZER -> parts.add(tensors.sparse(proto.message()));
          case Fields.GRAPH_INPUT -> parts.inputs.add(parts.declare(proto.message(), true));
          case Fields.GRAPH_OUTPUT -> parts.outputs.add(parts.declare(proto.message(), false));
          case Fields.GRAPH_VALUE_INFO -> parts.declare(proto.message(), false);
          default -> proto.skip();
        }
      }
    }
    return parts.graph();
  }

  private static long countNodes(ProtoReader graph) throws IOException {
    long count = 0;
    while (graph.seek(Fields.GRAPH_NODE)) {
      count++;
    }
    return count;
  }

  /** A function that imports no version of a domain uses the model's. */
  LocalFunction function(ProtoReader proto, Map<String, Integer> modelOpsets) throws IOException {
    String name = "";
    String domain = "";
    String overload = "";
    GraphParts parts = new GraphParts();
    Map<String, Attribute> defaults = new LinkedHashMap<>();
    Map<String, Integer> opsets = new TreeMap<>();
    while (proto.next()) {
      switch (proto.field()) {
        case Fields.FUNCTION_NAME -> name = proto.text();
        case Fields.FUNCTION_DOMAIN -> domain = Opsets.domain(proto.text());
        case Fields.FUNCTION_OVERLOAD -> overload = proto.text();
        case Fields.FUNCTION_INPUT -> parts.inputs.add(proto.text());
        case Fields.FUNCTION_OUTPUT -> parts.outputs.add(proto.text());
        case Fields.FUNCTION_NODE -> parts.nodes.add(node(proto.message()));
        case Fields.FUNCTION_VALUE_INFO -> parts.declare(proto.message(), false);
        case Fields.FUNCTION_DEFAULT -> attribute(proto.message(), defaults);
        case Fields.FUNCTION_OPSET -> Opsets.read(proto.message(), opsets);
        default -> proto.skip();
      }
    }
    modelOpsets.forEach(opsets::putIfAbsent);
    return new LocalFunction(
        domain,
        overloaded(name, overload),
        parts.graph(),
        attributes(defaults),
        Collections.unmodifiableMap(opsets));
  }

  private Node node(ProtoReader proto) throws IOException {
    int id = nextId++;
    Graph.checkNodeCount(nextId);
    String name = "";
    String domain = "";
    String operator = "";
    String overload = "";
    List<String> inputs = new ArrayList<>();
    List<String> outputs = new ArrayList<>();
    Map<String, Attribute> attributes = new LinkedHashMap<>();
    Map<String, String> metadata = new HashMap<>();
    while (proto.next()) {
      switch (proto.field()) {
        case Fields.NODE_INPUT -> inputs.add(proto.text());
        case Fields.NODE_OUTPUT -> outputs.add(proto.text());
        case Fields.NODE_NAME -> name = proto.text();
        case Fields.NODE_OPERATOR -> operator = proto.text();
        case Fields.NODE_DOMAIN -> domain = Opsets.domain(proto.text());
        case Fields.NODE_OVERLOAD -> overload = proto.text();
        case Fields.NODE_ATTRIBUTE -> attribute(proto.message(), attributes);
        case Fields.NODE_METADATA -> proto.entryInto(metadata);
        default -> proto.skip();
      }
    }
    return new Node(
        id,
        name,
        domain,
        overloaded(operator, overload),
        List.copyOf(inputs),
        List.copyOf(outputs),
        attributes(attributes),
        scopes.of(name, metadata));
  }

  private void attribute(ProtoReader proto, Map<String, Attribute> into) throws IOException {
    String name = "";
    String reference = "";
    long kind = 0;
    Attribute value = null;
    List<Long> integers = new ArrayList<>();
    List<Double> reals = new ArrayList<>();
    List<String> texts = new ArrayList<>();
    while (proto.next()) {
      switch (proto.field()) {
        case Fields.ATTRIBUTE_NAME -> name = proto.text();
        case Fields.ATTRIBUTE_KIND -> kind = proto.integer();
        case Fields.ATTRIBUTE_REFERENCE -> reference = proto.text();
        case Fields.ATTRIBUTE_INT, Fields.ATTRIBUTE_INTS ->
            proto.numbers(WireFormat.WIRETYPE_VARINT, integers::add);
        case Fields.ATTRIBUTE_FLOAT, Fields.ATTRIBUTE_FLOATS ->
            proto.numbers(
                WireFormat.WIRETYPE_FIXED32,
                bits -> reals.add((double) Float.intBitsToFloat((int) bits)));
        case Fields.ATTRIBUTE_STRING, Fields.ATTRIBUTE_STRINGS -> texts.add(proto.text());
        case Fields.ATTRIBUTE_TENSOR ->
            value = new Attribute.OfTensor(tensors.dense(proto.message()).tensor());
        case Fields.ATTRIBUTE_SPARSE_TENSOR ->
            value = new Attribute.OfTensor(tensors.sparse(proto.message()).tensor());
        case Fields.ATTRIBUTE_TYPE_PROTO ->
            value = new Attribute.OfType(TypeReader.read(proto.message()));
        case Fields.ATTRIBUTE_GRAPH ->
            value = new Attribute.OfGraph(graph(List.of(proto.message())));
        // No standard operator takes a list of graphs, but their nodes take up ids.
        case Fields.ATTRIBUTE_GRAPHS -> graph(List.of(proto.message()));
        default -> proto.skip();
      }
    }
    if (!reference.isEmpty()) {
      value = new Attribute.Reference(reference);
    } else if (value == null) {
      value = scalarOrList(kind, integers, reals, texts);
    }
    if (value != null) {
      into.put(name, value);
    }
  }

  /** Writers of proto3 leave out a zero or an empty text, and old writers leave out the kind. */
  private static @Nullable Attribute scalarOrList(
      long kind, List<Long> integers, List<Double> reals, List<String> texts) {
    if (kind == Fields.KIND_INT || kind == Fields.KIND_INTS || (kind == 0 && !integers.isEmpty())) {
      return new Attribute.Integers(
          kind == Fields.KIND_INT && integers.isEmpty() ? List.of(0L) : List.copyOf(integers));
    }
    if (kind == Fields.KIND_FLOAT
        || kind == Fields.KIND_FLOATS
        || (kind == 0 && !reals.isEmpty())) {
      return new Attribute.Reals(
          kind == Fields.KIND_FLOAT && reals.isEmpty() ? List.of(0.0) : List.copyOf(reals));
    }
    if (kind == Fields.KIND_STRING
        || kind == Fields.KIND_STRINGS
        || (kind == 0 && !texts.isEmpty())) {
      return new Attribute.Texts(
          kind == Fields.KIND_STRING && texts.isEmpty() ? List.of("") : List.copyOf(texts));
    }
    return null;
  }

  private static Attributes attributes(Map<String, Attribute> byName) {
    return byName.isEmpty() ? Attributes.NONE : new Attributes(Collections.unmodifiableMap(byName));
  }

  private static String overloaded(String name, String overload) {
    return overload.isEmpty() ? name : name + ":" + overload;
  }
}
