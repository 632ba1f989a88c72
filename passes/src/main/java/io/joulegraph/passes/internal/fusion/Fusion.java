package io.joulegraph.passes.internal.fusion;

import io.joulegraph.passes.internal.fusion.idiom.Match;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Steps that become one kernel, or several that each repeat some of them. Two chosen fusions share
 * no step.
 */
public final class Fusion {
  private static final int MOST_NAMED_PARTS = 6;

  private final List<Kernel> kernels;
  private final List<Part> parts;

  Fusion(List<Kernel> kernels) {
    this.kernels = List.copyOf(kernels);
    Map<Integer, Part> distinct = new TreeMap<>();
    kernels.forEach(kernel -> kernel.parts().forEach(part -> distinct.put(part.lead(), part)));
    this.parts = List.copyOf(distinct.values());
  }

  List<Kernel> kernels() {
    return kernels;
  }

  public List<Part> parts() {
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
    Kernel host = host();
    List<String> names =
        parts.stream()
            .filter(part -> host.role() != Role.STRIDED || part.lead() == host.lead())
            .sorted(Comparator.comparing(part -> isProduct(host) && part.lead() != host.lead()))
            .map(Part::name)
            .toList();
    String name = String.join(" + ", names.subList(0, Math.min(MOST_NAMED_PARTS, names.size())));
    return name
        + (names.size() > MOST_NAMED_PARTS ? " + more" : "")
        + (kernels.size() > 1 ? ", in " + kernels.size() + " kernels" : "");
  }

  public String kind() {
    Kernel host = host();
    Match match =
        host.parts().stream()
            .filter(part -> part.lead() == host.lead())
            .findFirst()
            .orElseThrow()
            .match();
    if (match != null && match.isSiblings()) {
      return "sibling_gemms";
    }
    return switch (host.core().runs().family()) {
      case MATRIX_PRODUCT, GEMM, EINSUM -> "gemm_epilogue";
      case CONVOLUTION -> match == null ? "conv_epilogue" : "conv_batch_norm";
      case ATTENTION -> "attention";
      case NORMALIZE -> "normalization";
      case SOFTMAX, REDUCE -> "reduction";
      default -> host.role() == Role.STRIDED ? "rotary_embedding" : "elementwise";
    };
  }

  private Kernel host() {
    return kernels.stream()
        .filter(kernel -> kernel.role() != Role.POINTWISE)
        .findFirst()
        .orElse(kernels.get(0));
  }

  private static boolean isProduct(Kernel kernel) {
    return kernel.core().multiplies();
  }
}
