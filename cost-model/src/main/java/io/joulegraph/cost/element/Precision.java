package io.joulegraph.cost.element;

/** The number format that a product is computed in. */
public enum Precision {
  FP64(64),
  FP32(32),
  /** Stored as fp32, multiplied on tensor cores. */
  TF32(32),
  FP16(16),
  BF16(16),
  FP8(8),
  FP4(4),
  INT8(8);

  private final int bits;

  Precision(int bits) {
    this.bits = bits;
  }

  /** The storage of that many values. */
  public long bytes(long values) {
    return Math.addExact(Math.multiplyExact(values, bits), 7) / 8;
  }
}
