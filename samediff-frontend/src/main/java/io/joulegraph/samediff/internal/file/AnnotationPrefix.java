package io.joulegraph.samediff.internal.file;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.Nd4jDataTypes;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Adds the annotations to a saved graph without moving anything within it. FlatBuffers point only
 * forwards, so a new root table in front of the old bytes can name all that the old root named, and
 * one constant more.
 */
final class AnnotationPrefix {
  /** At byte 8, after the root's offset and the length of the prefix. */
  private static final long MARK =
      ByteBuffer.wrap("jouleg01".getBytes(StandardCharsets.US_ASCII))
          .order(ByteOrder.LITTLE_ENDIAN)
          .getLong();

  private static final int ALIGNMENT = 16;
  private static final int MAX_SLOTS = 64;

  /** In ND4J's description of a shape: the option for bytes, and row-major order. */
  private static final long OF_BYTES = 32768;

  private static final long ROW_MAJOR = 'c';

  private final ByteBuffer out;

  /** From the position of an offset in the prefix to its target in the original bytes. */
  private final Map<Integer, Integer> pointersIntoGraph = new HashMap<>();

  private AnnotationPrefix(int capacity) {
    out = ByteBuffer.allocate(capacity).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** The prefix and the graph, which together are the annotated file. */
  static List<ByteBuffer> annotate(ByteBuffer file, AnnotationText annotations) {
    ByteBuffer graph = strip(file);
    ByteBuffer prefix = of(graph, annotations.bytes());
    if ((long) prefix.limit() + graph.limit() > Integer.MAX_VALUE) {
      throw new GraphException("with annotations it would pass the 2 GiB that SameDiff can load.");
    }
    return List.of(prefix, graph);
  }

  /** The graph as SameDiff saved it, so that annotating twice does not grow the file. */
  private static ByteBuffer strip(ByteBuffer file) {
    ByteBuffer bytes = file.slice().order(ByteOrder.LITTLE_ENDIAN);
    int length = bytes.getInt(4);
    return bytes.getLong(8) == MARK ? bytes.slice(length, bytes.limit() - length) : bytes;
  }

  static ByteBuffer of(ByteBuffer graph, byte[] text) {
    FlatTable root = FlatTable.root(graph);
    if (root.slots() > MAX_SLOTS) {
      throw new FlatTable.Damaged("its root has " + root.slots() + " fields");
    }
    List<FlatTable> kept =
        root.tables(FlatSlots.GRAPH_VARIABLES).stream()
            .filter(
                variable -> !variable.text(FlatSlots.VARIABLE_NAME).equals(AnnotationText.CONSTANT))
            .toList();
    return new AnnotationPrefix(Math.toIntExact(2048L + 4L * kept.size() + text.length))
        .write(root, kept, text);
  }

  private ByteBuffer write(FlatTable old, List<FlatTable> variables, byte[] text) {
    out.putLong(0).putLong(MARK);
    int[] slots = IntStream.range(0, old.slots()).filter(old::has).toArray();
    int root = table(slots);
    out.putInt(0, root);
    for (int slot : slots) {
      if (slot == FlatSlots.GRAPH_ID) {
        out.putLong(field(root, slot), old.number(slot, 8));
      } else if (slot != FlatSlots.GRAPH_VARIABLES) {
        pointersIntoGraph.put(field(root, slot), old.target(slot));
      }
    }
    vector(field(root, FlatSlots.GRAPH_VARIABLES), variables.size() + 1);
    for (FlatTable variable : variables) {
      pointersIntoGraph.put(out.position(), variable.start());
      out.putInt(0);
    }
    int last = out.position();
    out.putInt(0);
    point(last, constant(text));
    align(ALIGNMENT, 0);
    int length = out.position();
    pointersIntoGraph.forEach((from, to) -> point(from, Math.addExact(length, to)));
    return out.putInt(4, length).flip();
  }

  private int constant(byte[] text) {
    int variable =
        table(
            FlatSlots.VARIABLE_ID,
            FlatSlots.VARIABLE_NAME,
            FlatSlots.VARIABLE_TYPE,
            FlatSlots.VARIABLE_ARRAY,
            FlatSlots.VARIABLE_KIND);
    out.put(field(variable, FlatSlots.VARIABLE_TYPE), (byte) Nd4jDataTypes.INT8);
    out.put(field(variable, FlatSlots.VARIABLE_KIND), (byte) FlatGraphReader.CONSTANT);
    // SameDiff numbers its variables from 1, so the pair (0, 0) is free.
    point(field(variable, FlatSlots.VARIABLE_ID), table(0, 1));
    byte[] name = AnnotationText.CONSTANT.getBytes(StandardCharsets.UTF_8);
    vector(field(variable, FlatSlots.VARIABLE_NAME), name.length);
    out.put(name).put((byte) 0);
    int array = table(FlatSlots.ARRAY_SHAPE, FlatSlots.ARRAY_DATA, FlatSlots.ARRAY_TYPE);
    point(field(variable, FlatSlots.VARIABLE_ARRAY), array);
    out.put(field(array, FlatSlots.ARRAY_TYPE), (byte) Nd4jDataTypes.INT8);
    long[] shape = {1, text.length, 1, OF_BYTES, 1, ROW_MAJOR};
    vector(field(array, FlatSlots.ARRAY_SHAPE), shape.length);
    Arrays.stream(shape).forEach(out::putLong);
    vector(field(array, FlatSlots.ARRAY_DATA), text.length);
    out.put(text);
    return variable;
  }

  /** A table of zeros with eight bytes for every slot up to the last of those given. */
  private int table(int... slots) {
    int count = slots[slots.length - 1] + 1;
    align(8, 0);
    int vtable = out.position();
    out.putShort((short) (4 + 2 * count)).putShort((short) field(0, count));
    for (int slot : slots) {
      out.putShort(vtable + 4 + 2 * slot, (short) field(0, slot));
    }
    out.position(vtable + 4 + 2 * count);
    align(8, 0);
    int start = out.position();
    out.putInt(start - vtable).position(field(start, count));
    return start;
  }

  private static int field(int table, int slot) {
    return table + 8 + 8 * slot;
  }

  /** Starts a vector whose elements follow on a multiple of eight. */
  private void vector(int from, int length) {
    align(8, 4);
    point(from, out.position());
    out.putInt(length);
  }

  private void point(int from, int to) {
    out.putInt(from, to - from);
  }

  private void align(int multiple, int remainder) {
    out.position(out.position() + Math.floorMod(remainder - out.position(), multiple));
  }
}
