package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.BadInputException;

/** Checks of the arguments that public types take. */
public final class Require {
  private Require() {}

  public static void nonNegative(String what, double value) {
    if (!(value >= 0 && value < Double.POSITIVE_INFINITY)) {
      throw new BadInputException(what + " must be finite and not negative, but is " + value);
    }
  }

  public static void finite(String what, double value) {
    if (!Double.isFinite(value)) {
      throw new BadInputException(what + " must be finite, but is " + value);
    }
  }

  public static void atLeast(String what, long value, long least) {
    if (value < least) {
      throw new BadInputException(what + " must be at least " + least + ", but is " + value);
    }
  }
}
