package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Locale;

/** Kernels whose model errors are correlated. */
public enum KernelClass {
  PRODUCT("16-bit matrix products"),
  BATCHED_PRODUCT("batched matrix products"),
  FP32_PRODUCT("fp32 matrix products"),
  FP8_PRODUCT("fp8 matrix products"),
  TF32_PRODUCT("TF32 matrix products"),
  UNALIGNED_PRODUCT("matrix products with unaligned rows"),
  OTHER_PRECISION("int8, fp4 or fp64 work, or plain fp32 attention or convolutions"),
  CONVOLUTION("dense convolutions"),
  GROUPED_CONVOLUTION("grouped and depthwise convolutions"),
  ATTENTION("fused attention"),
  DECODE_ATTENTION("fused attention in decode"),
  CONTIGUOUS("elementwise kernels"),
  INDEXED("broadcasts and strided copies"),
  SCATTERED("scattered copies"),
  SOFTMAX("softmax"),
  NORMALIZE("normalisation"),
  REDUCE("reductions"),
  SORT("sorts and scans"),
  COLLECTIVE("collectives within a node"),
  TRANSFER("point-to-point and network transfers");

  private final String description;
  private final String key = name().toLowerCase(Locale.ROOT);

  KernelClass(String description) {
    this.description = description;
  }

  public String description() {
    return description;
  }

  public String key() {
    return key;
  }
}
