package io.joulegraph.onnx.internal.write;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.GraphEdit;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.onnx.internal.wire.ExternalDataFolder;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.MessageType;
import io.joulegraph.onnx.internal.wire.OnnxFile;
import io.joulegraph.onnx.internal.wire.Opsets;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import io.joulegraph.onnx.internal.wire.ProtoWriter;
import java.io.IOException;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Copies a model with some of its nodes replaced, and with our metadata replaced. Every other byte
 * is copied, but for what the edit leaves unread.
 */
public final class OnnxRewriter {
  private static final byte[] NOTHING = new byte[0];
  private static final int VALUE_NAME = 1;
  private static final Set<String> ARITHMETIC = Set.of("Add", "Sub", "Mul", "Div");

  private final Model model;
  private final GraphEdit edit;
  private final Annotations annotations;
  private final BytePatches edits = new BytePatches();
  private final Set<Integer> mainIds = new HashSet<>();
  private final Set<Integer> removed = new HashSet<>();
  private final Map<String, byte[]> folded = new LinkedHashMap<>();
  private Set<String> gone = Set.of();
  private boolean foldedAreWritten;
  private int nodeCount;

  private OnnxRewriter(Model model, GraphEdit edit, Annotations annotations) {
    this.model = model;
    this.edit = edit;
    this.annotations = annotations;
  }

  /**
   * Writes the edited model to a blocking channel, which stays open and must not lead to the input.
   * A fault of the model is a {@link GraphException}, thrown before anything is written.
   *
   * @param model what the input was read as
   * @param annotations by the ids that nodes have before the edit
   * @throws IOException if the copy fails
   */
  public static void write(
      Path input, Model model, GraphEdit edit, Annotations annotations, WritableByteChannel out)
      throws IOException {
    if (!OnnxReader.read(input).equals(model)) {
      throw new GraphException(input + " has changed since it was read. Load it again.");
    }
    OnnxRewriter rewriter = new OnnxRewriter(model, edit, annotations);
    ExternalDataFolder folder = new ExternalDataFolder(OnnxFile.folder(input));
    BytePatches.copy(input, wire -> rewriter.plan(wire, folder), out);
  }

  private BytePatches plan(ProtoReader wire, ExternalDataFolder folder) throws IOException {
    Graph graph = model.graph();
    List<Node> edited = new ArrayList<>();
    for (Node node : graph.nodes()) {
      mainIds.add(node.id());
      edited.addAll(edit.replacements().getOrDefault(node.id(), List.of(node)));
    }
    fold(edited, new WeightFolding(graph, edited, initializers(wire.again()), folder));
    edited.removeIf(this::isFolded);
    gone = DeadValues.after(graph, edited, folded.keySet());
    graph.nodes().stream().filter(this::isGone).forEach(node -> removed.add(node.id()));
    rewrite(wire, MessageType.MODEL, true);
    return edits;
  }

  private static Map<String, ProtoReader> initializers(ProtoReader model) throws IOException {
    Map<String, ProtoReader> byName = new HashMap<>();
    while (model.seek(Fields.MODEL_GRAPH)) {
      for (ProtoReader graph = model.message(); graph.seek(Fields.GRAPH_INITIALIZER); ) {
        ProtoReader tensor = graph.message();
        byName.put(name(tensor, Fields.TENSOR_NAME), tensor);
      }
    }
    return byName;
  }

  private static String name(ProtoReader message, int field) throws IOException {
    return message.seek(field) ? message.text() : "";
  }

  /** Folds the new arithmetic that is read by anything but more of it. */
  private void fold(List<Node> edited, WeightFolding weights) throws IOException {
    Set<String> wanted = new HashSet<>();
    edited.stream().filter(node -> node.id() >= 0).forEach(node -> wanted.addAll(node.inputs()));
    for (Node node : edited) {
      if (node.id() < 0
          && ARITHMETIC.contains(node.operator())
          && wanted.contains(node.outputs().get(0))) {
        weights
            .fold(node.outputs().get(0))
            .ifPresent(tensor -> folded.put(node.outputs().get(0), tensor));
      }
    }
  }

  private boolean isFolded(Node node) {
    return node.outputs().stream().anyMatch(folded::containsKey);
  }

  private boolean isGone(Node node) {
    return node.outputs().stream().anyMatch(gone::contains);
  }

  /** {@code main} is false inside a subgraph. */
  private void rewrite(ProtoReader wire, MessageType kind, boolean main) throws IOException {
    Map<String, String> entries =
        kind == MessageType.MODEL
            ? annotations.model()
            : kind == MessageType.NODE ? marks(nodeCount++) : Map.of();
    while (wire.next()) {
      MessageType child = kind.child(wire.field());
      if (wire.field() == kind.metadataField()) {
        dropIf(wire, wire.entry().getKey().startsWith(Annotations.PREFIX));
      } else if (kind == MessageType.MODEL && wire.field() == Fields.MODEL_OPSET) {
        raiseOpset(wire);
      } else if (kind == MessageType.GRAPH && main && wire.field() == Fields.GRAPH_INITIALIZER) {
        dropIf(wire, gone.contains(name(wire.message(), Fields.TENSOR_NAME)));
      } else if (kind == MessageType.GRAPH && main && wire.field() == Fields.GRAPH_VALUE_INFO) {
        dropIf(wire, gone.contains(name(wire.message(), VALUE_NAME)));
      } else if (child == MessageType.NODE
          && (edit.replacements().containsKey(nodeCount) || removed.contains(nodeCount))) {
        replace(wire, nodeCount++);
      } else if (child == MessageType.GRAPH
          || child == MessageType.NODE
          || child == MessageType.ATTRIBUTE) {
        edits.inside(wire, inner -> rewrite(inner, child, kind == MessageType.MODEL));
      }
    }
    if (!entries.isEmpty()) {
      edits.appendMetadata(wire, kind, entries);
    }
    if (kind == MessageType.GRAPH && main && !foldedAreWritten) {
      foldedAreWritten = true;
      for (String name : List.copyOf(folded.keySet())) {
        byte[] tensor = requireNonNull(folded.put(name, NOTHING));
        edits.replace(
            wire.end(),
            wire.end(),
            new ProtoWriter().bytes(Fields.GRAPH_INITIALIZER, tensor).done());
      }
    }
  }

  private Map<String, String> marks(int id) {
    return annotations.byNodeId().getOrDefault(id, Map.of());
  }

  /** The field's value must have been read. */
  private void dropIf(ProtoReader wire, boolean dropped) {
    if (dropped) {
      edits.replace(wire.fieldStart(), wire.position(), NOTHING);
    }
  }

  private void raiseOpset(ProtoReader wire) throws IOException {
    Map<String, Integer> imported = new HashMap<>();
    Opsets.read(wire.message(), imported);
    if (imported.containsKey("") && edit.opset() > model.opsets().getOrDefault("", 0)) {
      edits.replace(
          wire.fieldStart(),
          wire.position(),
          new ProtoWriter().bytes(Fields.MODEL_OPSET, Opsets.standard(edit.opset())).done());
    }
  }

  private void replace(ProtoReader wire, int id) throws IOException {
    List<Map.Entry<String, String>> metadata = new ArrayList<>();
    for (ProtoReader old = wire.message(); old.seek(Fields.NODE_METADATA); ) {
      metadata.add(old.entry());
    }
    metadata.removeIf(entry -> entry.getKey().startsWith(Annotations.PREFIX));
    metadata.addAll(new TreeMap<>(marks(id)).entrySet());
    ProtoWriter nodes = new ProtoWriter();
    for (Node node : edit.replacements().getOrDefault(id, List.of())) {
      if (!mainIds.contains(id) || !(isGone(node) || isFolded(node))) {
        nodes.bytes(
            Fields.GRAPH_NODE,
            ProtoWriter.node(node)
                .entries(Fields.NODE_METADATA, node.id() == id ? metadata : List.of())
                .done());
      }
    }
    edits.replace(wire.fieldStart(), wire.position(), nodes.done());
  }
}
