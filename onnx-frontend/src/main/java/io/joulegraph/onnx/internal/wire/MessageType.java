package io.joulegraph.onnx.internal.wire;

import org.jspecify.annotations.Nullable;

/** The protobuf messages on the path from a model to its nodes and tensors. */
public enum MessageType {
  MODEL,
  TRAINING,
  FUNCTION,
  GRAPH,
  NODE,
  ATTRIBUTE,
  SPARSE_TENSOR,
  TENSOR;

  /** The kind that a field of this message holds; absent where it leads to no node or tensor. */
  public @Nullable MessageType child(int field) {
    return switch (this) {
      case MODEL ->
          switch (field) {
            case Fields.MODEL_GRAPH -> GRAPH;
            case Fields.MODEL_TRAINING -> TRAINING;
            case Fields.MODEL_FUNCTION -> FUNCTION;
            default -> null;
          };
      case TRAINING ->
          field == Fields.TRAINING_INITIALIZATION || field == Fields.TRAINING_ALGORITHM
              ? GRAPH
              : null;
      case FUNCTION ->
          switch (field) {
            case Fields.FUNCTION_NODE -> NODE;
            case Fields.FUNCTION_DEFAULT -> ATTRIBUTE;
            default -> null;
          };
      case GRAPH ->
          switch (field) {
            case Fields.GRAPH_NODE -> NODE;
            case Fields.GRAPH_INITIALIZER -> TENSOR;
            case Fields.GRAPH_SPARSE_INITIALIZER -> SPARSE_TENSOR;
            default -> null;
          };
      case NODE -> field == Fields.NODE_ATTRIBUTE ? ATTRIBUTE : null;
      case ATTRIBUTE ->
          switch (field) {
            case Fields.ATTRIBUTE_GRAPH, Fields.ATTRIBUTE_GRAPHS -> GRAPH;
            case Fields.ATTRIBUTE_TENSOR, Fields.ATTRIBUTE_TENSORS -> TENSOR;
            case Fields.ATTRIBUTE_SPARSE_TENSOR, Fields.ATTRIBUTE_SPARSE_TENSORS -> SPARSE_TENSOR;
            default -> null;
          };
      case SPARSE_TENSOR ->
          field == Fields.SPARSE_VALUES || field == Fields.SPARSE_INDICES ? TENSOR : null;
      case TENSOR -> null;
    };
  }

  /**
   * The number of this message's {@code metadata_props}; 0, which no field has, where we never
   * write any.
   */
  public int metadataField() {
    return switch (this) {
      case MODEL -> Fields.MODEL_METADATA;
      case FUNCTION -> Fields.FUNCTION_METADATA;
      case GRAPH -> Fields.GRAPH_METADATA;
      case NODE -> Fields.NODE_METADATA;
      default -> 0;
    };
  }
}
