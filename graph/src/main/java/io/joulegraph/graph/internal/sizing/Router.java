package io.joulegraph.graph.internal.sizing;

import java.util.BitSet;

/** A node that chooses experts, with what the model has done with its choices. */
final class Router implements Premise {
  private final String node;
  private final int experts;

  /** Bit {@code e} for the tokens of an expert, and {@code experts + e} for all other tokens. */
  private final BitSet selections = new BitSet();

  private boolean confirmed;

  Router(String node, int experts) {
    this.node = node;
    this.experts = experts;
  }

  String node() {
    return node;
  }

  int experts() {
    return experts;
  }

  /** Notes that a size counts the tokens of an expert, or all the other tokens. */
  void select(int expert, boolean inverted) {
    selections.set(inverted ? experts + expert : expert);
  }

  void confirm() {
    confirmed = true;
  }

  /**
   * A model that only ever picks out one value of an ArgMax is looking for a class or a token, and
   * nothing says how often that occurs.
   */
  boolean routes() {
    return confirmed || selections.cardinality() > 1;
  }

  @Override
  public String sentence() {
    return "Routing is taken to be even: tokens spread evenly over the " + experts + " experts.";
  }
}
