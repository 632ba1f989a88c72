package io.joulegraph.cost.internal.tradeoff;

/** A choice that can run, with its time and energy. */
final class Found {
  final double seconds;
  final double joules;
  private final int[] choice;

  Found(int[] choice, double seconds, double joules) {
    this.choice = choice.clone();
    this.seconds = seconds;
    this.joules = joules;
  }

  /** A copy to work on. */
  int[] choice() {
    return choice.clone();
  }
}
