package io.joulegraph.graph.internal;

import java.util.List;

/** Element types, in the order of ONNX's {@code TensorProto.DataType} numbers. */
public enum DataType {
  UNDEFINED(0, false),
  FLOAT(32, true),
  UINT8(8, false),
  INT8(8, false),
  UINT16(16, false),
  INT16(16, false),
  INT32(32, false),
  INT64(64, false),
  STRING(0, false),
  BOOL(8, false),
  FLOAT16(16, true),
  DOUBLE(64, true),
  UINT32(32, false),
  UINT64(64, false),
  COMPLEX64(64, false),
  COMPLEX128(128, false),
  BFLOAT16(16, true),
  FLOAT8E4M3FN(8, true),
  FLOAT8E4M3FNUZ(8, true),
  FLOAT8E5M2(8, true),
  FLOAT8E5M2FNUZ(8, true),
  UINT4(4, false),
  INT4(4, false),
  FLOAT4E2M1(4, true),
  FLOAT8E8M0(8, true),
  UINT2(2, false),
  INT2(2, false),
  FLOAT6E2M3(6, true),
  FLOAT6E3M2(6, true);

  private static final List<DataType> BY_NUMBER = List.of(values());

  private final int bits;
  private final boolean floating;

  DataType(int bits, boolean floating) {
    this.bits = bits;
    this.floating = floating;
  }

  /** The type with that ONNX number; {@link #UNDEFINED} for one that we do not know. */
  public static DataType ofNumber(long number) {
    return number >= 0 && number < BY_NUMBER.size() ? BY_NUMBER.get((int) number) : UNDEFINED;
  }

  /** Bits per element, or 0 where there is no fixed size. */
  public int bits() {
    return bits;
  }

  public boolean isFloating() {
    return floating;
  }
}
