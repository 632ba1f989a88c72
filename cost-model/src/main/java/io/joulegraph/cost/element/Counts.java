package io.joulegraph.cost.element;

/** Arithmetic on sizes that fails rather than wrap round. */
final class Counts {
  private Counts() {}

  static long product(long... factors) {
    long product = 1;
    for (long factor : factors) {
      product = Math.multiplyExact(product, factor);
    }
    return product;
  }
}
