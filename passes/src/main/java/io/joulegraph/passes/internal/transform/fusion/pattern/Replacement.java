package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Node;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The ONNX nodes that replace a match. They are unnamed, and have the id {@link #KERNEL} or {@link
 * #PREPARATION}.
 *
 * @param opset the oldest that has them
 * @param reliesOnSizes whether they are right only while certain axes have equal sizes
 * @param refusal why there are none
 */
public record Replacement(
    List<Node> nodes, int opset, boolean reliesOnSizes, @Nullable String refusal) {
  /** A node that is part of the fused kernel. */
  public static final int KERNEL = 0;

  /** A node that readies a weight, a mask or a shape, and is shared with identical nodes. */
  public static final int PREPARATION = -1;

  /** The prefix of the names of intermediate values. */
  public static final String TEMPORARY = "\0";

  public static Replacement refused(String because) {
    return new Replacement(List.of(), 0, false, because);
  }
}
