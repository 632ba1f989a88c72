package io.joulegraph.onnx.internal.write;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.onnx.internal.wire.ByteSource;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.OnnxFile;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import io.joulegraph.onnx.internal.wire.ProtoWriter;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Copies a model with the nodes of its main graph in another order. Each node keeps its bytes, and
 * all else its place; only the record of the order is new, at the end.
 */
public final class OnnxReorderer {
  private record Range(int from, int to) {}

  private OnnxReorderer() {}

  /**
   * Writes to a blocking channel, which stays open and must not lead to the input. A fault of the
   * model is a {@link GraphException}, thrown before anything is written.
   *
   * @param given what the input was read as
   * @param reordered the same nodes with their ids, and the record in its metadata
   * @throws IOException if the copy fails
   */
  public static void write(Path input, Model given, Model reordered, WritableByteChannel out)
      throws IOException {
    if (!OnnxReader.read(input).equals(given)) {
      throw new GraphException(input + " has changed since it was read. Load it again.");
    }
    Map<String, String> entries = new TreeMap<>(reordered.metadata());
    entries.keySet().removeIf(key -> !key.startsWith(Annotations.ORDER_PREFIX));
    byte[] tail = new ProtoWriter().entries(Fields.MODEL_METADATA, entries.entrySet()).done();
    try (FileChannel channel = OnnxFile.open(input)) {
      List<Range> ranges =
          OnnxFile.parse(
              input.toString(),
              ByteSource.of(channel),
              wire -> ranges(wire, given.graph(), reordered.graph()));
      if (ranges.stream().mapToLong(range -> range.to() - range.from()).sum() + tail.length
          > Integer.MAX_VALUE) {
        throw new GraphException(
            input
                + " would pass the 2 GiB that an ONNX file can be once written. Save it with external data first.");
      }
      for (Range range : ranges) {
        BytePatches.transfer(channel, range.from(), range.to(), out);
      }
      Channels.newOutputStream(out).write(tail);
    }
  }

  /** The stretches of the input that make the output. */
  private static List<Range> ranges(ProtoReader model, Graph given, Graph reordered)
      throws IOException {
    List<Range> ranges = new ArrayList<>();
    int position = 0;
    while (model.next()) {
      if (model.field() == Fields.MODEL_GRAPH) {
        List<Range> slots = nodes(model.message());
        if (!slots.isEmpty() && slots.size() != given.nodes().size()) {
          throw new GraphException(
              "its nodes are stored in several pieces. Load and save it with onnx first.");
        }
        Map<Integer, Range> byId = new HashMap<>();
        slots.forEach(slot -> byId.put(given.nodes().get(byId.size()).id(), slot));
        for (int place = 0; place < slots.size(); place++) {
          ranges.add(new Range(position, slots.get(place).from()));
          ranges.add(requireNonNull(byId.get(reordered.nodes().get(place).id())));
          position = slots.get(place).to();
        }
      } else if (model.field() == Fields.MODEL_METADATA
          && model.entry().getKey().startsWith(Annotations.ORDER_PREFIX)) {
        ranges.add(new Range(position, model.fieldStart()));
        position = model.position();
      }
    }
    ranges.add(new Range(position, model.end()));
    return ranges;
  }

  private static List<Range> nodes(ProtoReader graph) throws IOException {
    List<Range> nodes = new ArrayList<>();
    while (graph.seek(Fields.GRAPH_NODE)) {
      graph.skip();
      nodes.add(new Range(graph.fieldStart(), graph.position()));
    }
    return nodes;
  }
}
