package io.joulegraph.samediff.internal;

import io.joulegraph.graph.internal.DataType;

/** ND4J's numbers for element types. */
public final class Nd4jDataTypes {
  public static final int INT8 = 7;

  private Nd4jDataTypes() {}

  public static DataType of(int number) {
    return switch (number) {
      case 1 -> DataType.BOOL;
      case 3 -> DataType.FLOAT16;
      case 5 -> DataType.FLOAT;
      case 6 -> DataType.DOUBLE;
      case INT8 -> DataType.INT8;
      case 8 -> DataType.INT16;
      case 9 -> DataType.INT32;
      case 10 -> DataType.INT64;
      case 11 -> DataType.UINT8;
      case 12 -> DataType.UINT16;
      case 13 -> DataType.UINT32;
      case 14 -> DataType.UINT64;
      case 17 -> DataType.BFLOAT16;
      case 50, 51, 52 -> DataType.STRING;
      default -> DataType.UNDEFINED;
    };
  }
}
