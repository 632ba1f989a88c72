package io.joulegraph.cost.element;

import io.joulegraph.cost.BadInputException;

/** Checks of sizes, and arithmetic on them that fails rather than wrap round. */
final class SizeChecks {
  private SizeChecks() {}

  static long product(long... factors) {
    long product = 1;
    for (long factor : factors) {
      product = Math.multiplyExact(product, factor);
    }
    return product;
  }

  static void requireNotNegative(String owner, long... sizes) {
    for (long size : sizes) {
      if (size < 0) {
        throw new BadInputException(
            "the sizes of " + owner + " must not be negative, but one is " + size);
      }
    }
  }
}
