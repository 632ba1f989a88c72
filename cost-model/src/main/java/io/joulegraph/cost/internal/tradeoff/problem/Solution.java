package io.joulegraph.cost.internal.tradeoff.problem;

/** One option for each task, as an index into its options, with the makespan and the energy. */
@SuppressWarnings("ArrayRecordComponent") // Solutions are told apart by identity.
public record Solution(int[] choice, double seconds, double joules) {
  public Solution {
    choice = choice.clone();
  }

  /** A copy to work on. */
  @Override
  public int[] choice() {
    return choice.clone();
  }
}
