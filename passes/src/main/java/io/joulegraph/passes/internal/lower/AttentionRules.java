package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;

/**
 * Fused attention in its several operators, with the projection and the KV cache update that some
 * include.
 */
final class AttentionRules {
  private AttentionRules() {}

  static Lowering lower(Operands operands) {
    boolean microsoft = operands.step().domain().equals("com.microsoft");
    return switch (operands.operator()) {
      case "Attention" -> microsoft ? withProjection(operands, 4) : standard(operands);
      case "QAttention" -> withProjection(operands, 8);
      case "FlexAttention" ->
          standard(operands)
              .assuming("its score and probability functions are taken to cost nothing");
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
    Attention attention =
        new Attention(
            query.size(0),
            heads,
            keyHeads,
            query.size(-2),
            key.size(-2) + pastLength(operands, 4),
            query.size(-1) / (split ? 1 : heads),
            operands.shape(2).size(-1) / (split ? 1 : keyHeads),
            operands.integerAttribute("is_causal", 0) != 0,
            operands.precision(),
            operands.precision(operands.input(1).type()));
    return windowed(
        withOtherOutputs(Kernels.of(attention), operands), operands, "left_window_size");
  }

  /** The input is projected to queries, keys and values by one weight. */
  private static Kernels withProjection(Operands operands, int past) {
    Shape input = operands.shape(0);
    long heads = operands.integerAttribute("num_heads", 1);
    long width = operands.shape(1).size(1);
    long valueWidth = operands.outputShape().size(-1);
    long tokens = input.count(0, 2);
    DataType type = operands.output().type();
    Precision precision = operands.precision(type);
    return withOtherOutputs(
        Kernels.of(
            new MatrixProduct(
                1,
                tokens,
                width,
                input.size(2),
                operands.precision(),
                operands.inputBytes(0),
                operands.inputBytes(1),
                Tensors.bytes(type, Math.multiplyExact(tokens, width))),
            new Attention(
                input.size(0),
                heads,
                heads,
                input.size(1),
                input.size(1) + pastLength(operands, past),
                (width - valueWidth) / 2 / heads,
                valueWidth / heads,
                operands.integerAttribute("unidirectional", 0) != 0,
                precision,
                precision)),
        operands);
  }

  private static Kernels multiHead(Operands operands) {
    Shape query = operands.shape(0);
    long heads = operands.integerAttribute("num_heads", 1);
    // Keys are packed with the queries, or are [batch, length, …], or a ready cache [batch, heads,
    // length, size].
    long keys =
        !operands.hasInput(1)
            ? query.size(1)
            : operands.shape(1).size(operands.shape(1).rank() == 4 ? 2 : 1);
    Attention attention =
        new Attention(
            query.size(0),
            heads,
            heads,
            query.size(1),
            keys + pastLength(operands, 6),
            query.size(-1) / (query.rank() == 5 ? 1 : heads),
            operands.outputShape().size(-1) / heads,
            operands.integerAttribute("unidirectional", 0) != 0,
            operands.precision(),
            operands.precision());
    return withOtherOutputs(Kernels.of(attention), operands);
  }

  private static Kernels groupQuery(Operands operands) {
    Shape query = operands.shape(0);
    long heads = operands.integerAttribute("num_heads", 1);
    long keyHeads = operands.integerAttribute("kv_num_heads", heads);
    long size = operands.outputShape().size(-1) / heads;
    long keys =
        Math.max(
            query.size(1),
            (long)
                operands
                    .scalar(6)
                    .orElse((double) (Math.addExact(query.size(1), pastLength(operands, 3)))));
    DataType cache = operands.input(operands.hasInput(3) ? 3 : 0).type();
    // Rotary embedding rewrites the queries in the pass that appends to the cache.
    long rotated = operands.integerAttribute("do_rotary", 0) == 0 ? 0 : heads;
    long values =
        Math.multiplyExact(
            query.count(0, 2),
            Math.multiplyExact(Math.addExact(Math.multiplyExact(2, keyHeads), rotated), size));
    long bytes = Tensors.bytes(operands.input(0).type(), values);
    Kernels kernels =
        Kernels.of(
            new Streaming(values, bytes, bytes, rotated == 0 ? 0 : 3, Access.INDEXED),
            new Attention(
                query.size(0),
                heads,
                keyHeads,
                query.size(1),
                keys,
                size,
                size,
                true,
                operands.precision(),
                operands.precision(cache)));
    return windowed(
        kernels.assuming("the KV cache is extended in place, not copied"),
        operands,
        "local_window_size");
  }

  /**
   * Each token updates and reads a [key size, value size] state; the delta rules read it once more.
   */
  static Kernels linear(Operands operands) {
    Shape query = operands.shape(0);
    long keySize = query.size(2) / operands.integerAttribute("q_num_heads", 1);
    long valueHeads = operands.integerAttribute("v_num_heads", 0);
    long heads = valueHeads > 0 ? valueHeads : operands.integerAttribute("kv_num_heads", 1);
    MatrixProduct product =
        MatrixProduct.of(
            Math.multiplyExact(query.size(0), heads),
            query.size(1),
            operands.shape(2).size(2) / heads,
            keySize,
            operands.precision());
    return Kernels.of()
        .then(
            product, operands.textAttribute("update_rule", "gated_delta").contains("delta") ? 3 : 2)
        .assuming("priced as matrix products with the work of its recurrence; real kernels differ");
  }

  private static long pastLength(Operands operands, int index) {
    return operands.hasInput(index) ? operands.shape(index).size(-2) : 0;
  }

  /** Whatever it returns beside the result, such as the extended cache, is one more copy. */
  private static Kernels withOtherOutputs(Kernels kernels, Operands operands) {
    long bytes = operands.bytesWritten() - Tensors.bytes(operands.output());
    return bytes == 0
        ? kernels
        : kernels.then(
            new Streaming(
                Math.multiplyExact(bytes, 8) / operands.output().type().bits(),
                bytes,
                bytes,
                0,
                Access.INDEXED));
  }

  private static Kernels windowed(Kernels kernels, Operands operands, String window) {
    return operands.integerAttribute(window, -1) < 0
        ? kernels
        : kernels.assuming(
            "priced over all keys, although a kernel may skip those outside its window");
  }
}
