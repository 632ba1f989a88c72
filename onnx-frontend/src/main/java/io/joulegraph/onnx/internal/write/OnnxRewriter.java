package io.joulegraph.onnx.internal.write;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.GraphEdit;
import io.joulegraph.graph.internal.frontend.ModelSource;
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
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Copies a model with some of its nodes replaced, and with our metadata replaced. Every other byte
 * is copied, except for what the edit makes dead.
 */
public final class OnnxRewriter {

  private static final int VALUE_NAME = 1;
  private static final Set<String> ARITHMETIC = Set.of("Add", "Sub", "Mul", "Div");

  private final Model model;
  private final GraphEdit edit;
  private final Annotations annotations;
  private final BytePatches patches = new BytePatches();
  private final Set<Integer> mainIds = new HashSet<>();
  private final Set<Integer> removed = new HashSet<>();
  private final Set<String> folded = new HashSet<>();
  private final Deque<byte[]> unwrittenFolds = new ArrayDeque<>();
  private Set<String> dead = Set.of();

  private int nodeCount;

  private OnnxRewriter(Model model, GraphEdit edit, Annotations annotations) {
    this.model = model;
    this.edit = edit;
    this.annotations = annotations;
  }

  /** Implements {@link ModelSource.FusionWriter}. {@code model} is what the input was read as. */
  public static void write(
      Path input, Model model, GraphEdit edit, Annotations annotations, WritableByteChannel out)
      throws IOException {

    OnnxRewriter rewriter = new OnnxRewriter(model, edit, annotations);
    ExternalDataFolder folder = new ExternalDataFolder(OnnxFile.folder(input));
    BytePatches.copy(input, proto -> rewriter.plan(proto, folder), out);
  }

  private BytePatches plan(ProtoReader proto, ExternalDataFolder folder) throws IOException {
    Graph graph = model.graph();
    List<Node> edited = new ArrayList<>();
    for (Node node : graph.nodes()) {
      mainIds.add(node.id());
      edited.addAll(edit.replacements().getOrDefault(node.id(), List.of(node)));
    }
    fold(edited, new WeightFolding(graph, edited, initializers(proto), folder));
    edited.removeIf(this::isFolded);
    dead = DeadValues.after(graph, edited, folded);
    graph.nodes().stream().filter(this::isDead).forEach(node -> removed.add(node.id()));
    rewrite(proto, MessageType.MODEL, true);
    return patches;
  }

  private static Map<String, ProtoReader> initializers(ProtoReader model) throws IOException {
    Map<String, ProtoReader> byName = new HashMap<>();
    for (ProtoReader graph : model.messages(Fields.MODEL_GRAPH)) {
      for (ProtoReader tensor : graph.messages(Fields.GRAPH_INITIALIZER)) {
        byName.put(tensor.text(Fields.TENSOR_NAME), tensor);
      }
    }
    return byName;
  }

  /** Constant-folds the new arithmetic nodes whose results the model's own nodes read. */
  private void fold(List<Node> edited, WeightFolding weights) throws IOException {
    Set<String> wanted = new HashSet<>();
    edited.stream().filter(node -> node.id() >= 0).forEach(node -> wanted.addAll(node.inputs()));
    for (Node node : edited) {
      if (node.id() < 0 && ARITHMETIC.contains(node.operator())) {
        String name = node.outputs().get(0);
        Optional<byte[]> tensor = wanted.contains(name) ? weights.fold(name) : Optional.empty();
        if (tensor.isPresent() && folded.add(name)) {
          unwrittenFolds.add(tensor.get());
        }
      }
    }
  }

  private boolean isFolded(Node node) {
    return node.outputs().stream().anyMatch(folded::contains);
  }

  private boolean isDead(Node node) {
    return node.outputs().stream().anyMatch(dead::contains);
  }

  /** {@code main} is false inside a subgraph. */
  private void rewrite(ProtoReader proto, MessageType kind, boolean main) throws IOException {
    Map<String, String> entries =
        kind == MessageType.MODEL
            ? annotations.model()
            : kind == MessageType.NODE ? annotationsOf(nodeCount++) : Map.of();
    while (proto.next()) {
      MessageType child = kind.child(proto.field());
      if (proto.field() == kind.metadataField()) {
        patches.removeFieldIf(proto, proto.entry().getKey().startsWith(Annotations.PREFIX));
      } else if (kind == MessageType.MODEL && proto.field() == Fields.MODEL_OPSET) {
        raiseOpset(proto);
      } else if (kind == MessageType.GRAPH && main && proto.field() == Fields.GRAPH_INITIALIZER) {
        patches.removeFieldIf(proto, dead.contains(proto.message().text(Fields.TENSOR_NAME)));
      } else if (kind == MessageType.GRAPH && main && proto.field() == Fields.GRAPH_VALUE_INFO) {
        patches.removeFieldIf(proto, dead.contains(proto.message().text(VALUE_NAME)));
      } else if (child == MessageType.NODE
          && (edit.replacements().containsKey(nodeCount) || removed.contains(nodeCount))) {
        replace(proto, nodeCount++);
      } else if (child == MessageType.GRAPH
          || child == MessageType.NODE
          || child == MessageType.ATTRIBUTE) {
        patches.editNested(proto, inner -> rewrite(inner, child, kind == MessageType.MODEL));
      }
    }
    if (!entries.isEmpty()) {
      patches.appendMetadata(proto, kind, entries);
    }
    while (kind == MessageType.GRAPH && main && !unwrittenFolds.isEmpty()) {
      patches.append(
          proto, new ProtoWriter().bytes(Fields.GRAPH_INITIALIZER, unwrittenFolds.pop()));
    }
  }

  private Map<String, String> annotationsOf(int id) {
    return annotations.byNodeId().getOrDefault(id, Map.of());
  }

  private void raiseOpset(ProtoReader proto) throws IOException {
    Map<String, Integer> imported = new HashMap<>();
    Opsets.read(proto.message(), imported);
    if (imported.containsKey("") && edit.opset() > model.opsets().getOrDefault("", 0)) {
      byte[] raised = Opsets.encode("", edit.opset());
      patches.replaceField(proto, new ProtoWriter().bytes(Fields.MODEL_OPSET, raised));
    }
  }

  private void replace(ProtoReader proto, int id) throws IOException {
    List<Map.Entry<String, String>> metadata = new ArrayList<>();
    for (ProtoReader old = proto.message(); old.seek(Fields.NODE_METADATA); ) {
      metadata.add(old.entry());
    }
    metadata.removeIf(entry -> entry.getKey().startsWith(Annotations.PREFIX));
    metadata.addAll(new TreeMap<>(annotationsOf(id)).entrySet());
    ProtoWriter nodes = new ProtoWriter();
    for (Node node : edit.replacements().getOrDefault(id, List.of())) {
      if (!mainIds.contains(id) || !(isDead(node) || isFolded(node))) {
        ProtoWriter encoded = OnnxEncoder.node(node);
        encoded.entries(Fields.NODE_METADATA, node.id() == id ? metadata : List.of());
        nodes.bytes(Fields.GRAPH_NODE, encoded.toBytes());
      }
    }
    patches.replaceField(proto, nodes);
  }
}
