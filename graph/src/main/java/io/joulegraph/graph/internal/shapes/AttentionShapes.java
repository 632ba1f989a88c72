package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ShapeRule;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Shape rules of the fused attention operators, with the KV caches that they return. */
public final class AttentionShapes {
  private AttentionShapes() {}

  /** An operand as batch, heads, tokens and head size, from that form or from packed heads. */
  private static Shape byHead(OpCall call, int input, String heads) {
    Shape shape = call.shape(input, 3, 4);
    if (shape.rank() == 4) {
      return shape;
    }
    long count = call.positive(heads);
    return Shape.of(shape.size(0), count, shape.size(1), call.divide(shape.size(2), count));
  }

  private static Shape packed(Shape byHead) {
    return Shape.of(
        byHead.size(0), byHead.size(2), Math.multiplyExact(byHead.size(1), byHead.size(3)));
  }

  private static long pastLength(OpCall call, int past, Shape fresh) {
    if (!call.has(past)) {
      return 0;
    }
    Shape cache = call.shape(past, 4, 4);
    call.requireEqual(cache.size(0), fresh.size(0), "the batches of the cache and of the keys");
    return cache.size(2);
  }

  private static List<ValueInfo> outputs(
      OpCall call, Shape result, Shape query, Shape key, Shape value, long total) {
    call.requireEqual(query.size(3), key.size(3), "the head sizes of queries and keys");
    call.requireEqual(key.size(2), value.size(2), "the lengths of keys and values");
    call.divide(query.size(1), key.size(1));
    DataType type = call.type(0);
    return List.of(
        ValueInfo.of(type, result),
        ValueInfo.of(type, key.with(2, total)),
        ValueInfo.of(type, value.with(2, total)),
        ValueInfo.of(type, query.with(3, total)));
  }

  /** The standard Attention, and FlexAttention. */
  public static List<ValueInfo> standard(OpCall call) {

    Shape query = byHead(call, 0, "q_num_heads");
    Shape key = byHead(call, 1, "kv_num_heads");
    Shape value = byHead(call, 2, "kv_num_heads");
    Shape result = query.with(3, value.size(3));
    long total = Math.addExact(pastLength(call, 4, key), key.size(2));
    return outputs(
        call, call.shape(0).rank() == 3 ? packed(result) : result, query, key, value, total);
  }

  public static List<ValueInfo> multiHead(OpCall call) {
    Shape query =
        call.shape(0).rank() == 5 ? unstacked(call.shape(0)) : byHead(call, 0, "num_heads");
    Shape key = query;
    if (call.has(1)) {
      key = call.shape(1).rank() == 5 ? unstacked(call.shape(1)) : byHead(call, 1, "num_heads");
    }
    Shape value = call.has(2) ? byHead(call, 2, "num_heads") : key;
    long past = pastLength(call, 6, key);
    // A stated past length means that the cache is a buffer written in place.
    long total = call.has(6) && call.has(8) ? past : Math.addExact(past, key.size(2));
    List<ValueInfo> outputs =
        outputs(call, packed(query.with(3, value.size(3))), query, key, value, total);
    return call.has(8) ? outputs.subList(0, 3) : outputs;
  }

  private static Shape unstacked(Shape stacked) {
    return Shape.of(stacked.size(0), stacked.size(2), stacked.size(1), stacked.size(4));
  }

  public static List<ValueInfo> groupQuery(OpCall call) {
    Shape input = call.shape(0, 3, 3);
    long heads = call.positive("num_heads");
    long keyHeads = call.positive("kv_num_heads");
    long headSize =
        call.divide(
            input.size(2),
            call.has(1) ? heads : Math.addExact(heads, Math.multiplyExact(2, keyHeads)));
    Shape query = Shape.of(input.size(0), heads, input.size(1), headSize);
    Shape key = call.has(1) ? byHead(call, 1, "kv_num_heads") : query.with(1, keyHeads);
    long past = pastLength(call, 3, key);
    int length = call.operator().equals("SparseAttention") ? 7 : 6;
    long total = Math.addExact(past, key.size(2));
    if (call.has(length) && call.input(length).contents() != null) {
      total = call.integer(length);
    } else if (length == 6 && call.has(5) && call.input(5).tensor().values() != null) {
      // This input holds each sequence's length less one.
      total = Math.addExact(Arrays.stream(call.integers(5)).max().orElse(0), 1);
    } else if (past > 0 && call.has(length)) {
      call.assume()
          .accept(
              "Attention is assumed to append to its cache; set the total length with "
                  + ErrorHints.option("--value", call.input(length).name(), "=N")
                  + ".");
    }
    List<ValueInfo> outputs = new ArrayList<>(outputs(call, packed(query), query, key, key, total));
    long bits = call.attributes().integer("kv_cache_bit_width", 0);
    for (int cache = 1; cache <= 2; cache++) {
      if (call.has(2 + cache)) {
        // A cache with room to spare is written in place, and may be quantised.
        long kept = call.flag("sliding_window_cache") ? past : Math.max(past, total);
        outputs.set(
            cache, ValueInfo.of(call.type(2 + cache), call.shape(2 + cache, 4, 4).with(2, kept)));
      } else if (bits == 4 || bits == 8) {
        Shape packed =
            key.with(2, total).with(3, WindowShapes.ceilDivide(headSize, Byte.SIZE / bits));
        outputs.set(cache, ValueInfo.of(bits == 4 ? DataType.UINT8 : DataType.INT8, packed));
      }
    }
    return outputs;
  }

  /**
   * Attention with its own QKV projection: the indices of its KV cache and of the input that gives
   * its type.
   */
  public static ShapeRule withProjection(int past, int typed) {
    return call -> {
      Shape input = call.shape(0, 3, 3);
      Shape weights = call.shape(1, 2, 2);
      call.requireEqual(input.size(2), weights.size(0), "the inner sizes");
      long[] widths = call.integers("qkv_hidden_sizes");
      long width = widths.length == 3 ? widths[2] : call.divide(weights.size(1), 3);
      long heads = call.positive("num_heads");
      long total = call.has(past) ? call.shape(past, 5, 5).size(3) : 0;
      if (!call.has(past) || !call.flag("past_present_share_buffer")) {
        total = Math.addExact(total, input.size(1));
      }
      return List.of(
          ValueInfo.of(call.type(typed), input.with(2, width)),
          ValueInfo.of(
              call.type(typed), 2, input.size(0), heads, total, call.divide(width, heads)));
    };
  }

  /** From a table of buckets by heads, a bias for each head, query and key. */
  public static List<ValueInfo> positionBias(OpCall call) {
    return call.result(1, call.shape(0, 2, 2).size(1), call.integer(1), call.integer(2));
  }

  public static List<ValueInfo> linear(OpCall call) {
    Shape query = byHead(call, 0, "q_num_heads");
    boolean ownHeads = call.flag("v_num_heads");
    Shape value = byHead(call, 2, ownHeads ? "v_num_heads" : "kv_num_heads");
    Shape result =
        query.with(1, Math.max(ownHeads ? 0 : query.size(1), value.size(1))).with(3, value.size(3));
    Shape state = value.with(2, query.size(3));
    DataType stateType = call.type(call.has(3) ? 3 : 0);
    return List.of(
        ValueInfo.of(call.type(0), packed(result)),
        ValueInfo.of(stateType, WindowShapes.withStateWindow(call, state)),
        ValueInfo.of(stateType, state.inserting(1, query.size(2))));
  }
}
