package io.joulegraph.cost.internal.tradeoff.problem;

/** A choice that can run, with its time and energy. */
public final class Solution {
  public final double seconds;
  public final double joules;
  private final int[] choice;

  Solution(int[] choice, double seconds, double joules) {
    this.choice = choice.clone();
    this.seconds = seconds;
    this.joules = joules;
  }

  /** A copy to work on. */
  public int[] choice() {
    return choice.clone();
  }
}
