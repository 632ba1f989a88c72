package io.joulegraph.graph.internal.sizing;

/** What an assumed size rests on. */
sealed interface Premise permits Router, Premise.Limit {
  /** The assumption, for the user. */
  String sentence();

  /** A size that is taken to reach the limit which a constant sets on it. */
  record Limit(String sentence) implements Premise {}
}
