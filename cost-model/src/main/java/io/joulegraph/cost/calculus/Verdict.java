package io.joulegraph.cost.calculus;

/** How an alternative's energy compares with a baseline's. */
public enum Verdict {
  BETTER,
  WORSE,
  UNDECIDED
}
