package io.joulegraph.samediff.internal.file;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Values;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.ElementTypes;
import io.joulegraph.samediff.internal.Invocation;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.Variable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads the tables of a FlatGraph. */
final class FlatGraphReader {
  /** Enough to hold the start of the root table. */
  static final int HEAD_BYTES = 256;

  static final int CONSTANT = 1;
  private static final int WEIGHT = 0;
  private static final int PLACEHOLDER = 3;

  private final Map<List<Long>, String> namesById = new HashMap<>();

  private FlatGraphReader() {}

  /**
   * The format has no magic number. Its files start with the offset of the root table, which
   * follows its own layout closely, and they carry no four-letter identifier as other FlatBuffers
   * do.
   */
  static boolean startsOne(byte[] head) {
    if (head.length < 8
        || new String(head, 4, 4, StandardCharsets.ISO_8859_1)
            .chars()
            .allMatch(letter -> letter > ' ' && letter < 127)) {
      return false;
    }
    ByteBuffer bytes = ByteBuffer.wrap(head).order(ByteOrder.LITTLE_ENDIAN);
    int root = bytes.getInt(0);
    if (root < 12 || root % 4 != 0 || root > head.length - 4) {
      return false;
    }
    int back = bytes.getInt(root);
    return back >= 8
        && back <= root - 4
        && bytes.getShort(root - back) >= 8
        && bytes.getShort(root - back) <= back;
  }

  static SameDiffGraph read(ByteBuffer bytes) {
    return new FlatGraphReader().graph(Table.root(bytes));
  }

  private SameDiffGraph graph(Table root) {
    if (!root.has(Slots.GRAPH_VARIABLES)) {
      throw new Table.Damaged("it has no list of variables");
    }
    List<Table> nodes = root.tables(Slots.GRAPH_NODES);
    Graph.requireNodes(nodes.size());
    List<Table> stored = root.tables(Slots.GRAPH_VARIABLES);
    for (Table variable : stored) {
      namesById.put(id(variable.table(Slots.VARIABLE_ID)), variable.text(Slots.VARIABLE_NAME));
    }
    List<Invocation> invocations = nodes.stream().map(this::invocation).toList();
    Set<String> written = new HashSet<>();
    invocations.forEach(call -> written.addAll(call.outputs()));
    List<Variable> variables = new ArrayList<>();
    AnnotationText annotations = AnnotationText.NONE;
    for (Table variable : stored) {
      String name = variable.text(Slots.VARIABLE_NAME);
      if (name.equals(AnnotationText.CONSTANT)) {
        ByteBuffer data = variable.table(Slots.VARIABLE_ARRAY).bytes(Slots.ARRAY_DATA);
        byte[] text = new byte[data.limit()];
        data.get(text);
        annotations = AnnotationText.parse(text);
      } else if (!written.contains(name)) {
        variables.add(variable(name, variable));
      }
    }
    return new SameDiffGraph(variables, invocations, root.texts(Slots.GRAPH_LOSSES), annotations);
  }

  private static Variable variable(String name, Table variable) {
    long kind = variable.number(Slots.VARIABLE_KIND, 1);
    if ((kind == WEIGHT || kind == CONSTANT) && variable.has(Slots.VARIABLE_ARRAY)) {
      StoredTensor array = FlatArrays.read(variable.table(Slots.VARIABLE_ARRAY));
      return new Variable(
          name,
          kind == WEIGHT ? Variable.Kind.WEIGHT : Variable.Kind.CONSTANT,
          array.type(),
          Arrays.stream(array.shape().sizes()).boxed().toList(),
          array.values());
    }
    return new Variable(
        name,
        Variable.Kind.PLACEHOLDER,
        ElementTypes.of((int) variable.number(Slots.VARIABLE_TYPE, 1)),
        kind == PLACEHOLDER && variable.has(Slots.VARIABLE_SHAPE)
            ? variable.numbers(Slots.VARIABLE_SHAPE, 8)
            : null,
        null);
  }

  private Invocation invocation(Table node) {
    String name = node.text(Slots.NODE_NAME);
    if (!node.has(Slots.NODE_OPERATOR)) {
      throw new GraphException(
          "operator '"
              + name
              + "' is stored only as number "
              + node.number(Slots.NODE_NUMBER, 8)
              + ", as early releases did. Load the graph in SameDiff and save it again.");
    }
    List<String> inputs = new ArrayList<>();
    for (Table pair : node.tables(Slots.NODE_INPUTS)) {
      String input = namesById.get(id(pair));
      if (input == null) {
        throw new Table.Damaged("operator '" + name + "' reads a variable that is not there");
      }
      inputs.add(input);
    }
    List<Long> axes = node.numbers(Slots.NODE_AXES, 4);
    boolean keepsAxes = false;
    for (Table property : node.tables(Slots.NODE_PROPERTIES)) {
      String key = property.text(Slots.PROPERTY_NAME);
      if (key.equals("keepDims")) {
        keepsAxes = property.numbers(Slots.PROPERTY_FLAGS, 1).contains(1L);
      } else if (key.equals("shape") && inputs.isEmpty()) {
        axes = property.numbers(Slots.PROPERTY_LONGS, 8);
      }
    }
    Values scalar =
        node.has(Slots.NODE_SCALAR)
            ? FlatArrays.read(node.table(Slots.NODE_SCALAR)).values()
            : null;
    return new Invocation(
        name,
        node.text(Slots.NODE_OPERATOR),
        inputs,
        node.texts(Slots.NODE_OUTPUTS),
        node.numbers(Slots.NODE_OUTPUT_TYPES, 1).stream()
            .map(type -> ElementTypes.of(type.intValue()))
            .toList(),
        node.numbers(Slots.NODE_INTEGERS, 8),
        node.doubles(Slots.NODE_REALS),
        node.numbers(Slots.NODE_FLAGS, 1).stream().map(flag -> flag != 0).toList(),
        axes,
        keepsAxes,
        scalar == null ? null : scalar.real(0));
  }

  /** The operator that writes a variable, and which of its outputs it is. */
  private static List<Long> id(Table pair) {
    return List.of(pair.number(0, 4), pair.number(1, 4));
  }
}
