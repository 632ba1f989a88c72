package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Steps that become one kernel, or several where a producer is duplicated into its consumers. Two
 * chosen fusions share no step.
 */
public final class Fusion {
  private static final int MAX_NAMED_PARTS = 6;

  private final List<FusedKernel> kernels;
  private final List<KernelPart> parts;

  Fusion(List<FusedKernel> kernels) {
    this.kernels = List.copyOf(kernels);
    Map<Integer, KernelPart> distinct = new TreeMap<>();
    kernels.forEach(kernel -> kernel.parts().forEach(part -> distinct.put(part.anchor(), part)));
    this.parts = List.copyOf(distinct.values());
  }

  List<FusedKernel> kernels() {
    return kernels;
  }

  public List<KernelPart> parts() {
    return parts;
  }

  /** Its steps in the unfused program, in order. */
  public List<Integer> members() {
    return parts.stream().flatMap(part -> part.members().stream()).sorted().toList();
  }

  /** How many kernels it launches: more than one where work is duplicated. */
  public int launches() {
    return kernels.size();
  }

  /** The same for every repeat of it, whatever the sizes: {@code MatMul + bias + Gelu}. */
  public String name() {
    FusedKernel main = mainKernel();
    boolean gemm = main.anchorStep().isGemmLike();
    List<String> names =
        parts.stream()
            .filter(part -> main.role() != FusionRole.STRIDED || part.anchor() == main.anchor())
            .sorted(Comparator.comparing(part -> gemm && part.anchor() != main.anchor()))
            .map(KernelPart::name)
            .toList();
    String name = String.join(" + ", names.subList(0, Math.min(MAX_NAMED_PARTS, names.size())));
    return name
        + (names.size() > MAX_NAMED_PARTS ? " + more" : "")
        + (kernels.size() > 1 ? ", in " + kernels.size() + " kernels" : "");
  }

  public String kind() {
    FusedKernel main = mainKernel();
    var anchored = main.parts().stream().filter(part -> part.anchor() == main.anchor());
    PatternMatch match = anchored.findFirst().orElseThrow().match();
    if (match != null && match.isSiblings()) {
      return "sibling_gemms";
    }
    return switch (main.anchorStep().kind()) {
      case MATRIX_PRODUCT, GEMM, EINSUM -> "gemm_epilogue";
      case CONVOLUTION -> match == null ? "conv_epilogue" : "conv_batch_norm";
      case ATTENTION -> "attention";
      case NORMALIZE -> "normalization";
      case SOFTMAX, REDUCE -> "reduction";
      default -> main.role() == FusionRole.STRIDED ? "rotary_embedding" : "elementwise";
    };
  }

  private FusedKernel mainKernel() {
    return kernels.stream()
        .filter(kernel -> kernel.role() != FusionRole.POINTWISE)
        .findFirst()
        .orElse(kernels.get(0));
  }
}
