package io.joulegraph.graph.internal.frontend;

import java.util.Map;

/**
 * The metadata to write. Every key starts with {@link #PREFIX}.
 *
 * @param byNodeId by {@link io.joulegraph.graph.internal.Node#id}, for the main graph and its
 *     subgraphs
 */
public record Annotations(Map<String, String> model, Map<Integer, Map<String, String>> byNodeId) {
  /** Keys that start with this are ours to replace. */
  public static final String PREFIX = "joulegraph.";

  /** Of ours, these describe the graph and not an estimate, so annotating leaves them. */
  public static final String FUSION_PREFIX = PREFIX + "fusion_";

  /** These record the order that a reordered model came with, and annotating leaves them too. */
  public static final String ORDER_PREFIX = PREFIX + "order_";

  /** Writing these removes an estimate. */
  public static final Annotations NONE = new Annotations(Map.of(), Map.of());

  public Annotations {
    requireOurs(model);
    byNodeId.values().forEach(Annotations::requireOurs);
  }

  /** Whether annotating replaces that key. */
  public static boolean isOfEstimate(String key) {
    return key.startsWith(PREFIX)
        && !key.startsWith(FUSION_PREFIX)
        && !key.startsWith(ORDER_PREFIX);
  }

  /** Another key would be added once more on each annotation. */
  private static void requireOurs(Map<String, String> entries) {
    for (String key : entries.keySet()) {
      if (!key.startsWith(PREFIX)) {
        throw new IllegalArgumentException("The key " + key + " does not start with " + PREFIX);
      }
    }
  }
}
