package io.joulegraph.samediff.internal.file;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.Nd4jDataTypes;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.SameDiffVariable;
import io.joulegraph.samediff.internal.operators.SameDiffNode;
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
  static boolean looksLikeFlatGraph(byte[] head) {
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
    return new FlatGraphReader().graph(FlatTable.root(bytes));
  }

  private SameDiffGraph graph(FlatTable root) {
    if (!root.has(FlatSlots.GRAPH_VARIABLES)) {
      throw new FlatTable.Damaged("it has no list of variables");
    }
    List<FlatTable> nodes = root.tables(FlatSlots.GRAPH_NODES);
    Graph.checkNodeCount(nodes.size());
    List<FlatTable> stored = root.tables(FlatSlots.GRAPH_VARIABLES);
    for (FlatTable variable : stored) {
      namesById.put(
          id(variable.table(FlatSlots.VARIABLE_ID)), variable.text(FlatSlots.VARIABLE_NAME));
    }
    List<SameDiffNode> operators = nodes.stream().map(this::node).toList();
    Set<String> written = new HashSet<>();
    operators.forEach(call -> written.addAll(call.outputs()));
    List<SameDiffVariable> variables = new ArrayList<>();
    AnnotationText annotations = AnnotationText.NONE;
    for (FlatTable variable : stored) {
      String name = variable.text(FlatSlots.VARIABLE_NAME);
      if (name.equals(AnnotationText.CONSTANT)) {
        ByteBuffer data = variable.table(FlatSlots.VARIABLE_ARRAY).bytes(FlatSlots.ARRAY_DATA);
        byte[] text = new byte[data.limit()];
        data.get(text);
        annotations = AnnotationText.parse(text);
      } else if (!written.contains(name)) {
        variables.add(variable(name, variable));
      }
    }
    return new SameDiffGraph(variables, operators, root.texts(FlatSlots.GRAPH_LOSSES), annotations);
  }

  private static SameDiffVariable variable(String name, FlatTable variable) {
    long kind = variable.number(FlatSlots.VARIABLE_KIND, 1);
    if ((kind == WEIGHT || kind == CONSTANT) && variable.has(FlatSlots.VARIABLE_ARRAY)) {
      StoredTensor array = FlatArrayReader.read(variable.table(FlatSlots.VARIABLE_ARRAY));
      return new SameDiffVariable(
          name,
          kind == WEIGHT ? SameDiffVariable.Kind.WEIGHT : SameDiffVariable.Kind.CONSTANT,
          array.type(),
          Arrays.stream(array.shape().sizes()).boxed().toList(),
          array.values());
    }
    DataType type = Nd4jDataTypes.of((int) variable.number(FlatSlots.VARIABLE_TYPE, 1));
    boolean shaped = kind == PLACEHOLDER && variable.has(FlatSlots.VARIABLE_SHAPE);
    List<Long> sizes = shaped ? variable.numbers(FlatSlots.VARIABLE_SHAPE, 8) : null;
    return new SameDiffVariable(name, SameDiffVariable.Kind.PLACEHOLDER, type, sizes, null);
  }

  private SameDiffNode node(FlatTable node) {
    String name = node.text(FlatSlots.NODE_NAME);
    if (!node.has(FlatSlots.NODE_OPERATOR)) {
      throw new GraphException(
          "operator '%s' is stored only as number %s, as early releases did. Load the graph in SameDiff and save it again."
              .formatted(name, node.number(FlatSlots.NODE_NUMBER, 8)));
    }
    List<String> inputs = new ArrayList<>();
    for (FlatTable pair : node.tables(FlatSlots.NODE_INPUTS)) {
      String input = namesById.get(id(pair));
      if (input == null) {
        throw new FlatTable.Damaged("operator '" + name + "' reads a variable that is not there");
      }
      inputs.add(input);
    }
    List<Long> axes = node.numbers(FlatSlots.NODE_AXES, 4);
    boolean keepsAxes = false;
    for (FlatTable property : node.tables(FlatSlots.NODE_PROPERTIES)) {
      String key = property.text(FlatSlots.PROPERTY_NAME);
      if (key.equals("keepDims")) {
        keepsAxes = property.numbers(FlatSlots.PROPERTY_FLAGS, 1).contains(1L);
      } else if (key.equals("shape") && inputs.isEmpty()) {
        axes = property.numbers(FlatSlots.PROPERTY_LONGS, 8);
      }
    }
    TensorData scalar =
        node.has(FlatSlots.NODE_SCALAR)
            ? FlatArrayReader.read(node.table(FlatSlots.NODE_SCALAR)).values()
            : null;
    return new SameDiffNode(
        name,
        node.text(FlatSlots.NODE_OPERATOR),
        inputs,
        node.texts(FlatSlots.NODE_OUTPUTS),
        node.numbers(FlatSlots.NODE_OUTPUT_TYPES, 1).stream()
            .map(type -> Nd4jDataTypes.of(type.intValue()))
            .toList(),
        node.numbers(FlatSlots.NODE_INTEGERS, 8),
        node.doubles(FlatSlots.NODE_REALS),
        node.numbers(FlatSlots.NODE_FLAGS, 1).stream().map(flag -> flag != 0).toList(),
        axes,
        keepsAxes,
        scalar == null ? null : scalar.real(0));
  }

  /** The operator that writes a variable, and which of its outputs it is. */
  private static List<Long> id(FlatTable pair) {
    return List.of(pair.number(0, 4), pair.number(1, 4));
  }
}
