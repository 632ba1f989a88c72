package io.joulegraph.graph.internal;

/**
 * An operator of another framework, which inference decomposes into built-in operators. Front ends
 * implement its subtype {@code DecompositionRule}.
 */
public interface ForeignOperator {
  /** Whether it belongs to a backward pass. */
  boolean isGradient();
}
