package io.joulegraph.onnx.internal.wire;

/** The field numbers of {@code onnx.proto} that lead from a model to its nodes and tensors. */
public final class Fields {
  public static final int MODEL_GRAPH = 7;
  public static final int MODEL_OPSET = 8;
  public static final int MODEL_METADATA = 14;
  static final int MODEL_TRAINING = 20;
  public static final int MODEL_FUNCTION = 25;
  public static final int MODEL_DEVICES = 26;

  static final int TRAINING_INITIALIZATION = 1;
  static final int TRAINING_ALGORITHM = 2;

  public static final int FUNCTION_NAME = 1;
  public static final int FUNCTION_INPUT = 4;
  public static final int FUNCTION_OUTPUT = 5;
  public static final int FUNCTION_NODE = 7;
  public static final int FUNCTION_OPSET = 9;
  public static final int FUNCTION_DOMAIN = 10;
  public static final int FUNCTION_DEFAULT = 11;
  public static final int FUNCTION_VALUE_INFO = 12;
  public static final int FUNCTION_OVERLOAD = 13;
  static final int FUNCTION_METADATA = 14;

  public static final int GRAPH_NODE = 1;
  public static final int GRAPH_INITIALIZER = 5;
  public static final int GRAPH_INPUT = 11;
  public static final int GRAPH_OUTPUT = 12;
  public static final int GRAPH_VALUE_INFO = 13;
  public static final int GRAPH_SPARSE_INITIALIZER = 15;
  static final int GRAPH_METADATA = 16;

  public static final int NODE_INPUT = 1;
  public static final int NODE_OUTPUT = 2;
  public static final int NODE_NAME = 3;
  public static final int NODE_OPERATOR = 4;
  public static final int NODE_ATTRIBUTE = 5;
  public static final int NODE_DOMAIN = 7;
  public static final int NODE_OVERLOAD = 8;
  public static final int NODE_METADATA = 9;
  public static final int NODE_DEVICES = 10;

  public static final int ATTRIBUTE_NAME = 1;
  public static final int ATTRIBUTE_FLOAT = 2;
  public static final int ATTRIBUTE_INT = 3;
  public static final int ATTRIBUTE_STRING = 4;
  public static final int ATTRIBUTE_TENSOR = 5;
  public static final int ATTRIBUTE_GRAPH = 6;
  public static final int ATTRIBUTE_FLOATS = 7;
  public static final int ATTRIBUTE_INTS = 8;
  public static final int ATTRIBUTE_STRINGS = 9;
  static final int ATTRIBUTE_TENSORS = 10;
  public static final int ATTRIBUTE_GRAPHS = 11;
  public static final int ATTRIBUTE_TYPE_PROTO = 14;
  public static final int ATTRIBUTE_KIND = 20;
  public static final int ATTRIBUTE_REFERENCE = 21;
  public static final int ATTRIBUTE_SPARSE_TENSOR = 22;
  static final int ATTRIBUTE_SPARSE_TENSORS = 23;

  /** The values of {@link #ATTRIBUTE_KIND}. */
  public static final int KIND_FLOAT = 1;

  public static final int KIND_INT = 2;
  public static final int KIND_STRING = 3;
  public static final int KIND_TENSOR = 4;
  public static final int KIND_FLOATS = 6;
  public static final int KIND_INTS = 7;
  public static final int KIND_STRINGS = 8;

  public static final int TENSOR_DIMS = 1;
  public static final int TENSOR_TYPE = 2;
  public static final int TENSOR_FLOATS = 4;
  public static final int TENSOR_INT32S = 5;
  public static final int TENSOR_INT64S = 7;
  public static final int TENSOR_NAME = 8;
  public static final int TENSOR_RAW = 9;
  public static final int TENSOR_DOUBLES = 10;
  public static final int TENSOR_UINT64S = 11;
  public static final int TENSOR_EXTERNAL = 13;
  public static final int TENSOR_LOCATION = 14;

  public static final int SPARSE_VALUES = 1;
  public static final int SPARSE_INDICES = 2;
  public static final int SPARSE_DIMS = 3;

  static final int ENTRY_KEY = 1;
  static final int ENTRY_VALUE = 2;

  private Fields() {}
}
