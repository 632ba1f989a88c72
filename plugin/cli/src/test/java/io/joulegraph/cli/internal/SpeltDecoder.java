package io.joulegraph.cli.internal;

import static io.joulegraph.testing.OnnxBuilder.tensor;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.joulegraph.testing.OnnxBuilder;
import java.util.List;

/**
 * One fp32 decoder, with its KV cache spelt in many ways. It has six layers of width 64, with 8
 * query heads of size 8, and its dimensions are {@code batch}, {@code seq} and {@code past}.
 */
final class SpeltDecoder {
  private static final int LAYERS = 6;
  static final int WINDOW = 12;

  /** How the cache is laid out, updated and read. */
  enum Spelling {
    CONCAT,
    /** Keys are [batch, heads, size, tokens]. */
    TRANSPOSED_KEYS,
    /** Keys and values are one tensor, [2, batch, heads, tokens, size]. */
    PACKED,
    /** [batch, tokens, heads × size]. */
    THREE_AXES,
    /** Queries are grouped by KV head, and the cache is broadcast to them. */
    GROUPED_QUERIES,
    /** The model returns only the new tokens' keys and values. */
    RETURNS_NEW_TOKENS,
    ATTENTION_WITH_PAST,
    GROUP_QUERY_ATTENTION,
    /** The same after one projection for queries, keys and values. */
    PACKED_PROJECTION,
    INT8,
    /** Only the last {@link #WINDOW} tokens are kept. */
    WINDOWED,
    /** This and the rest write into a buffer of {@code past} slots. */
    TENSOR_SCATTER,
    SCATTER_ND,
    SCATTER_ELEMENTS,
    /** GroupQueryAttention that is given both of its lengths. */
    SHARED_BUFFER;

    boolean hasFixedBuffer() {
      return compareTo(TENSOR_SCATTER) >= 0;
    }
  }

  private final OnnxBuilder model = new OnnxBuilder().opset("", 24);
  private final Spelling spelling;
  private final int heads;

  private SpeltDecoder(Spelling spelling, int heads) {
    this.spelling = spelling;
    this.heads = heads;
  }

  static OnnxBuilder of(Spelling spelling, int kvHeads) {
    return new SpeltDecoder(spelling, kvHeads).build();
  }

  private OnnxBuilder build() {
    model
        .input(DataType.INT64, "ids", "batch", "seq")
        .weight("table", 128, 64)
        .node("Gather", "table ids", "x0")
        .integers("split", 0, 0, -1, 8)
        .integers("merge", 0, 0, 64)
        .integers("kv", 0, 0, heads, 8)
        .integers("repeat", 1, 1, 8 / heads, 1, 1)
        .integers("all", 0, 8, -1, 8)
        .integers("groups", 0, heads, 8 / heads, -1, 8)
        .integers("zero", 0)
        .integers("one", 1)
        .integers("two", 2)
        .integers("window", -WINDOW)
        .integers("end", Long.MAX_VALUE)
        .initializer(tensor(DataType.INT64, "k").addInt64Data(0).build())
        .initializer(tensor(DataType.INT64, "v").addInt64Data(1).build())
        .weight("scale")
        .initializer(tensor(DataType.INT8, "offset").build());
    switch (spelling) {
      case TENSOR_SCATTER ->
          model.input(DataType.INT64, "at", "batch").input(DataType.INT64, "valid", "batch");
      case SCATTER_ND -> model.input(DataType.INT64, "at", "batch", heads, "seq", 3);
      case SCATTER_ELEMENTS -> model.input(DataType.INT64, "at", "batch", heads, "seq", 8);
      case SHARED_BUFFER ->
          model.input(DataType.INT32, "last", "batch").input(DataType.INT32, "valid", 1);
      default -> {}
    }
    for (int layer = 0; layer < LAYERS; layer++) {
      attend(layer);
      model
          .weight("wo" + layer, 64, 64)
          .node("MatMul", "a%d wo%<d".formatted(layer), "o" + layer)
          .node("Add", "x%d o%<d".formatted(layer), "x" + (layer + 1));
    }
    return model.output("x" + LAYERS);
  }

  /** A node in whose names {@code #} stands for the suffix. */
  private OnnxBuilder node(Object suffix, String operator, String inputs, String outputs) {
    return model.node(
        operator, inputs.replace("#", suffix.toString()), outputs.replace("#", suffix.toString()));
  }

  private void attend(int n) {
    if (spelling == Spelling.PACKED_PROJECTION) {
      model.weight("w" + n, 64, 64 + 2 * 8 * heads);
      node(n, "MatMul", "x# w#", "qkv#");
      fused(n, "GroupQueryAttention", "qkv#   pastk# pastv#");
      return;
    }
    for (String part : List.of("q", "k", "v")) {
      model.weight("w" + part + n, 64, part.equals("q") ? 64 : 8 * heads);
      node(part + n, "MatMul", "x" + n + " w#", "#");
    }
    switch (spelling) {
      case ATTENTION_WITH_PAST -> fused(n, "Attention", "q# k# v#  pastk# pastv#");
      case GROUP_QUERY_ATTENTION -> fused(n, "GroupQueryAttention", "q# k# v# pastk# pastv#");
      case SHARED_BUFFER -> fused(n, "GroupQueryAttention", "q# k# v# pastk# pastv# last valid");
      default -> decomposed(n);
    }
  }

  private void fused(int n, String operator, String inputs) {
    for (String part : List.of("k", "v")) {
      model.input("past" + part + n, "batch", heads, "past", 8).output("present" + part + n);
    }
    node(n, operator, inputs, "a# presentk# presentv#").with("kv_num_heads", heads);
    if (operator.equals("Attention")) {
      model.with("q_num_heads", 8);
    } else {
      model.with("num_heads", 8).inDomain("com.microsoft");
    }
  }

  private void decomposed(int n) {
    byHead("q" + n, "q" + n, "split");
    if (spelling == Spelling.PACKED) {
      model.input("past" + n, 2, "batch", heads, "past", 8).output("present" + n);
    }
    String keys = update("k", n);
    String values = update("v", n);
    if (spelling == Spelling.PACKED) {
      node(n, "Concat", "stackedk# stackedv#", "present#").with("axis", 0);
    }
    if (spelling == Spelling.TENSOR_SCATTER) {
      node(n, "Attention", "headsq# " + keys + " " + values + "    valid", "mixed#");
    } else if (spelling == Spelling.GROUPED_QUERIES) {
      node(n, "Reshape", "headsq# groups", "grouped#");
      node(n, "Unsqueeze", keys + " two", "keys#");
      node(n, "Unsqueeze", values + " two", "values#");
      products(n, "grouped#", List.of(0, 1, 2, 4, 3), "together#");
      node(n, "Reshape", "together# all", "mixed#");
    } else {
      repeat(keys, "keys" + n);
      repeat(values, "values" + n);
      products(n, "headsq#", List.of(0, 1, 3, 2), "mixed#");
    }
    node(n, "Transpose", "mixed#", "tokens#").with("perm", List.of(0, 2, 1, 3));
    node(n, "Reshape", "tokens# merge", "a#");
  }

  private void products(int n, String queries, List<Integer> order, String result) {
    node(n, "Transpose", "keys#", "columns#").with("perm", order);
    node(n, "MatMul", queries + " columns#", "scores#");
    node(n, "Softmax", "scores#", "odds#");
    node(n, "MatMul", "odds# values#", result);
  }

  private void repeat(String cache, String result) {
    node(result, "Unsqueeze", cache + " two", "single#");
    node(result, "Expand", "single# repeat", "repeated#");
    node(result, "Reshape", "repeated# all", "#");
  }

  private void byHead(String suffix, String source, String shape) {
    node(suffix, "Reshape", source + " " + shape, "cut#");
    node(suffix, "Transpose", "cut#", "heads#").with("perm", List.of(0, 2, 1, 3));
  }

  /** Returns the name of all keys or values, as [batch, heads, tokens, size]. */
  private String update(String part, int layer) {
    String id = part + layer;
    if (spelling == Spelling.THREE_AXES) {
      model.input("past" + id, "batch", "past", 8 * heads).output("present" + id);
      node(id, "Concat", "past# #", "present#").with("axis", 1);
      byHead(id, "present" + id, "kv");
      return "heads" + id;
    }
    byHead(id, id, "kv");
    if (spelling == Spelling.PACKED) {
      node(id, "Gather", "past" + layer + " " + part, "old#");
      node(id, "Concat", "old# heads#", "whole#").with("axis", 2);
      node(id, "Unsqueeze", "whole# zero", "stacked#");
      return "whole" + id;
    }
    model.output((spelling == Spelling.RETURNS_NEW_TOKENS ? "heads" : "present") + id);
    if (spelling == Spelling.TRANSPOSED_KEYS && part.equals("k")) {
      model.input("past" + id, "batch", heads, 8, "past");
      node(id, "Transpose", "heads#", "new#").with("perm", List.of(0, 1, 3, 2));
      node(id, "Concat", "past# new#", "present#").with("axis", 3);
      node(id, "Transpose", "present#", "whole#").with("perm", List.of(0, 1, 3, 2));
      return "whole" + id;
    }
    model.input(
        spelling == Spelling.INT8 ? DataType.INT8 : DataType.FLOAT,
        "past" + id,
        "batch",
        heads,
        "past",
        8);
    switch (spelling) {
      case INT8 -> {
        node(id, "QuantizeLinear", "heads# scale offset", "new#");
        node(id, "Concat", "past# new#", "present#").with("axis", 2);
        node(id, "DequantizeLinear", "present# scale offset", "whole#");
        return "whole" + id;
      }
      case WINDOWED -> {
        node(id, "Concat", "past# heads#", "whole#").with("axis", 2);
        node(id, "Slice", "whole# window end two", "present#");
        return "whole" + id;
      }
      case TENSOR_SCATTER -> node(id, "TensorScatter", "past# heads# at", "present#");
      case SCATTER_ND -> node(id, "ScatterND", "past# at heads#", "present#");
      case SCATTER_ELEMENTS ->
          node(id, "ScatterElements", "past# at heads#", "present#").with("axis", 2);
      default -> node(id, "Concat", "past# heads#", "present#").with("axis", 2);
    }
    return "present" + id;
  }
}
