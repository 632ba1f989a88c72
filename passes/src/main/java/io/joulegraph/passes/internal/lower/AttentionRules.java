package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.AttentionWork.Window;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.Arrays;
import java.util.Optional;

/**
 * Fused attention in its several operators, with the projection and the KV cache update that some
 * include.
 */
final class AttentionRules {
  private static final String ALL_VALID =
      "all keys are taken to be valid; set the length of each sequence";
  private static final int NO_INPUT = Integer.MAX_VALUE;

  private AttentionRules() {}

  static Lowering lower(Operands operands) {
    boolean microsoft = operands.step().domain().equals("com.microsoft");
    return switch (operands.operator()) {
      case "Attention" -> microsoft ? withProjection(operands, 3, 4, 6) : standard(operands);
      case "QAttention" -> withProjection(operands, 5, 8, NO_INPUT);
      case "FlexAttention" -> standard(operands);
      case "MultiHeadAttention" -> multiHead(operands);
      case "GroupQueryAttention" -> groupQuery(operands);
      default -> new Lowering.Unknown("this form of attention has no lowering rule");
    };
  }

  /**
   * Operands are [batch, heads, length, size], or [batch, length, heads × size] with the heads in
   * attributes.
   */
  private static Kernels standard(Operands operands) {
    Shape query = operands.shape(0);
    Shape key = operands.shape(1);
    boolean split = query.rank() == 4;
    long heads = split ? query.size(1) : operands.integerAttribute("q_num_heads", 1);
    long keyHeads = split ? key.size(1) : operands.integerAttribute("kv_num_heads", heads);
    long keys = key.size(-2) + pastLength(operands, 4);
    // A mask that is too short hides the keys beyond its end.
    long masked =
        operands.hasInput(3) && operands.shape(3).rank() > 0 ? operands.shape(3).size(-1) : 1;
    Attention attention =
        new Attention(
            query.size(0),
            heads,
            keyHeads,
            query.size(-2),
            masked > 1 ? Math.min(keys, masked) : keys,
            query.size(-1) / (split ? 1 : heads),
            operands.shape(2).size(-1) / (split ? 1 : keyHeads),
            operands.integerAttribute("is_causal", 0) != 0,
            operands.precision(),
            operands.precision(operands.input(1).type()));
    Window window =
        new Window(
            operands.integerAttribute("left_window_size", -1),
            operands.integerAttribute("right_window_size", -1));
    Kernels kernels = overValidKeys(operands, attention, window, 6, 0, ALL_VALID);
    // The schema puts the queries first where the node does not say how many keys are cached.
    boolean placed = operands.hasInput(4) || operands.hasInput(6) || keys == query.size(-2);
    if (!placed && (attention.causal() || !window.equals(Window.NONE))) {
      kernels = kernels.assuming("its queries are taken to be the last positions of its keys");
    }
    return kernels.then(copyOfOutputs(operands, 1));
  }

  /**
   * The input is projected to queries, keys and values by one weight. The numbers are slots of
   * inputs.
   */
  private static Kernels withProjection(Operands operands, int mask, int past, int pastLength) {
    Shape input = operands.shape(0);
    long heads = operands.integerAttribute("num_heads", 1);
    long width = operands.shape(1).size(1);
    long valueWidth = operands.outputShape().size(-1);
    long tokens = input.count(0, 2);
    DataType type = operands.output().type();
    Precision precision = operands.precision(type);
    long projected = Tensors.bytes(type, Math.multiplyExact(tokens, width));
    long weights =
        operands.operator().equals("QAttention")
            ? operands.bytesOf(1, 2, 3, 4, 6, 7)
            : operands.bytesOf(1, 2);
    Kernels kernels =
        GemmRules.withInputCast(
            operands,
            new MatrixProduct(
                1,
                tokens,
                width,
                input.size(2),
                operands.precision(),
                operands.inputBytes(0),
                weights,
                projected));
    if (operands.integerAttribute("do_rotary", 0) != 0) {
      kernels = kernels.then(rewrite(type, Math.multiplyExact(tokens, width - valueWidth), 3));
    }
    boolean inPlace =
        operands.hasInput(past) && operands.integerAttribute("past_present_share_buffer", 0) != 0;
    Attention attention =
        new Attention(
            input.size(0),
            heads,
            heads,
            input.size(1),
            pastLength(operands, past) + (inPlace ? 0 : input.size(1)),
            (width - valueWidth) / 2 / heads,
            valueWidth / heads,
            operands.integerAttribute("unidirectional", 0) != 0,
            precision,
            precision);
    return kernels.then(
        inPlace
            ? inSharedBuffer(operands, attention, pastLength, input.size(1))
            : unpadded(operands, attention, mask).then(copyOfOutputs(operands, 1)));
  }

  private static Kernels multiHead(Operands operands) {
    Shape query = operands.shape(0);
    long heads = operands.integerAttribute("num_heads", 1);
    // Keys are packed with the queries, or are [batch, length, …], or a ready cache [batch, heads,
    // length, size].
    boolean cached = operands.hasInput(1) && operands.shape(1).rank() == 4;
    long fresh = operands.hasInput(1) ? operands.shape(1).size(cached ? 2 : 1) : query.size(1);
    boolean inPlace = operands.hasInput(6) && operands.hasInput(8);
    Attention attention =
        new Attention(
            query.size(0),
            heads,
            heads,
            query.size(1),
            pastLength(operands, 6) + (inPlace ? 0 : fresh),
            query.size(-1) / (query.rank() == 5 ? 1 : heads),
            operands.outputShape().size(-1) / heads,
            operands.integerAttribute("unidirectional", 0) != 0,
            operands.precision(),
            operands.precision());
    Kernels kernels = Kernels.of();
    if (operands.hasInput(3)) {
      // A ready cache already has its bias.
      DataType type = operands.input(0).type();
      kernels =
          kernels.then(
              rewrite(
                  type,
                  cached ? query.count() : operands.bytesOf(0, 1, 2) * Byte.SIZE / type.bits(),
                  1));
    }
    return kernels.then(
        inPlace
            ? inSharedBuffer(operands, attention, 8, fresh)
            : unpadded(operands, attention, 4).then(copyOfOutputs(operands, 1)));
  }

  private static Kernels groupQuery(Operands operands) {
    Shape query = operands.shape(0);
    long heads = operands.integerAttribute("num_heads", 1);
    long keyHeads = operands.integerAttribute("kv_num_heads", heads);
    long size = operands.outputShape().size(-1) / heads;
    long fresh = operands.shape(operands.hasInput(1) ? 1 : 0).size(1);
    long longest =
        lengths(operands, 5)
            .map(each -> Arrays.stream(each).max().orElse(0) + 1)
            .orElse(Math.addExact(fresh, pastLength(operands, 3)));
    long keys = Math.max(query.size(1), (long) operands.scalar(6).orElse((double) longest));
    DataType type = operands.input(0).type();
    long bits = operands.integerAttribute("kv_cache_bit_width", 0);
    Precision cache = operands.precision(operands.input(operands.hasInput(3) ? 3 : 0).type());
    // Four-bit codes come in pairs, in a tensor of bytes. Only the width of a cache's type counts.
    if (bits == 4 || (bits == 8 && !operands.hasInput(3))) {
      cache = bits == 4 ? Precision.FP4 : Precision.INT8;
    }
    // The pass that appends to the cache also normalises and rotates the queries.
    long operations =
        (operands.integerAttribute("do_rotary", 0) == 0 ? 0L : 3L)
            + (operands.hasInput(14) ? 3 : 0);
    long queries = operations == 0 ? 0 : operands.outputShape().count();
    long appended =
        Math.multiplyExact(Math.multiplyExact(query.size(0), fresh), 2 * keyHeads * size);
    long values = Math.addExact(queries, appended);
    Streaming append =
        new Streaming(
            values,
            Tensors.bytes(type, values),
            Math.addExact(Tensors.bytes(type, queries), cache.bytes(appended)),
            operations,
            Access.INDEXED);
    Attention attention =
        new Attention(
            query.size(0),
            heads,
            keyHeads,
            query.size(1),
            keys,
            size,
            size,
            operands.integerAttribute("causal", 1) != 0,
            operands.precision(),
            cache);
    // This window includes the query's own position.
    long window = operands.integerAttribute("local_window_size", -1);
    return Kernels.of()
        .then(append, values == 0 ? 0 : 1)
        .assuming("the KV cache is extended in place, not copied")
        .then(
            overValidKeys(
                operands,
                attention,
                window > 0 ? new Window(window - 1, -1) : Window.NONE,
                5,
                1,
                "every sequence is taken to be as long as the longest; set their lengths, less one,"))
        .then(copyOfOutputs(operands, 3));
  }

  /**
   * Attention over as many keys as an input gives for each sequence.
   *
   * @param uncounted the valid keys that the input leaves out
   * @param otherwise the assumption where its values are not known, up to the option that gives
   *     them
   */
  private static Kernels overValidKeys(
      Operands operands,
      Attention whole,
      Window window,
      int slot,
      long uncounted,
      String otherwise) {
    Optional<long[]> lengths =
        lengths(operands, slot)
            .map(
                each ->
                    Arrays.stream(each).map(length -> Math.addExact(length, uncounted)).toArray());
    Kernels kernels =
        Kernels.of(AttentionWork.of(whole, lengths.orElse(new long[] {whole.keyLength()}), window));
    return lengths.isPresent() || !operands.hasInput(slot)
        ? kernels
        : kernels.assuming(
            otherwise + " with " + ErrorHints.option("--value", operands.input(slot).name(), "=N"));
  }

  /**
   * A mask of rank 1 starts with where each sequence ends. If it is twice the batch, their starts
   * follow.
   */
  private static Kernels unpadded(Operands operands, Attention whole, int mask) {
    boolean holdsLengths = operands.hasInput(mask) && operands.shape(mask).rank() == 1;
    long[] given = holdsLengths ? lengths(operands, mask).orElse(null) : null;
    if (given == null || given.length <= whole.batch()) {
      return overValidKeys(
          operands, whole, Window.NONE, holdsLengths ? mask : NO_INPUT, 0, ALL_VALID);
    }
    long[] lengths = new long[(int) whole.batch()];
    Arrays.setAll(
        lengths,
        i -> given[i] - (given.length == 2 * lengths.length ? given[lengths.length + i] : 0));
    return Kernels.of(AttentionWork.of(whole, lengths, Window.NONE));
  }

  /** The new keys and values are written into a fixed buffer, after as many as an input says. */
  private static Kernels inSharedBuffer(
      Operands operands, Attention whole, int pastLength, long fresh) {
    long values =
        Math.multiplyExact(
            Math.multiplyExact(whole.batch(), fresh),
            whole.heads() * (whole.headSize() + whole.valueHeadSize()));
    Kernels kernels =
        Kernels.of(rewrite(operands.output().type(), values, 0))
            .then(
                overValidKeys(
                    operands,
                    whole,
                    Window.NONE,
                    pastLength,
                    fresh,
                    "its cache is taken to be full; set the tokens that it already holds"));
    return operands.hasInput(pastLength)
        ? kernels
        : kernels.assuming("its cache is taken to be full");
  }

  private static Optional<long[]> lengths(Operands operands, int slot) {
    return Optional.ofNullable(operands.hasInput(slot) ? operands.input(slot).values() : null)
        .filter(values -> values.count() > 0)
        .map(TensorData::integers);
  }

  /**
   * Each token updates a [key size, value size] state, which the delta rules read first. Then each
   * head of the result reads it.
   */
  static Kernels linear(Operands operands) {
    Shape query = operands.shape(0);
    long keySize = query.size(2) / operands.integerAttribute("q_num_heads", 1);
    long valueHeads = operands.integerAttribute("v_num_heads", 0);
    long heads = valueHeads > 0 ? valueHeads : operands.integerAttribute("kv_num_heads", 1);
    long states = Math.multiplyExact(query.size(0), heads);
    long valueSize = operands.shape(2).size(2) / heads;
    long readers = Math.max(1, operands.outputShape().size(2) / operands.shape(2).size(2));
    long written = operands.bytesWrittenFrom(1);
    return Kernels.of()
        .then(
            MatrixProduct.of(states, query.size(1), valueSize, keySize, operands.precision()),
            operands.textAttribute("update_rule", "gated_delta").contains("delta") ? 2 : 1)
        .then(
            MatrixProduct.of(
                states,
                Math.multiplyExact(query.size(1), readers),
                valueSize,
                keySize,
                operands.precision()))
        .then(
            new Streaming(
                Tensors.count(operands.step().outputs()) - operands.outputShape().count(),
                0,
                written,
                0,
                Access.CONTIGUOUS),
            written == 0 ? 0 : 1)
        .assuming("priced as matrix products with the work of its recurrence; real kernels differ");
  }

  private static long pastLength(Operands operands, int index) {
    return operands.hasInput(index) ? operands.shape(index).size(-2) : 0;
  }

  /**
   * What it returns from that slot on, such as the extended cache or the scores, is one more copy.
   */
  private static Kernels copyOfOutputs(Operands operands, int from) {
    long bytes = operands.bytesWrittenFrom(from);
    DataType type = operands.output().type();
    return bytes == 0
        ? Kernels.of()
        : Kernels.of(rewrite(type, Math.multiplyExact(bytes, Byte.SIZE) / type.bits(), 0));
  }

  private static Streaming rewrite(DataType type, long values, long operations) {
    long bytes = Tensors.bytes(type, values);
    return new Streaming(values, bytes, bytes, operations, Access.INDEXED);
  }
}
