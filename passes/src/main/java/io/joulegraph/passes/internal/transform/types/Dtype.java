package io.joulegraph.passes.internal.transform.types;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.graph.internal.DataType;
import java.util.Locale;

/** The number format to price a model in. */
public enum Dtype {
  /** The model's own types. */
  OWN(DataType.UNDEFINED),
  BF16(DataType.BFLOAT16),
  FP16(DataType.FLOAT16),
  TF32(DataType.FLOAT),
  FP32(DataType.FLOAT),
  /** GEMMs with a weight run in fp8, and everything else in bf16. */
  FP8(DataType.BFLOAT16);

  private final DataType storage;

  Dtype(DataType storage) {
    this.storage = storage;
  }

  public static Dtype named(String name) {
    return switch (name.strip().toLowerCase(Locale.ROOT)) {
      case "own" -> OWN;
      case "bf16", "bfloat16" -> BF16;
      case "fp16", "float16", "half" -> FP16;
      case "tf32" -> TF32;
      case "fp32", "float32", "float" -> FP32;
      case "fp8" -> FP8;
      default ->
          throw new BadInputException(
              "unknown dtype '%s'. Use bf16, fp16, tf32, fp32 or fp8; for integer types, quantise the model itself."
                  .formatted(name));
    };
  }

  /** The type of floating-point tensors after conversion. */
  DataType storage() {
    return storage;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
