package io.joulegraph.cli.internal;

/** What the process returns. */
final class ExitStatus {
  static final int DONE = 0;

  /** A budget is not met, or a deviation was found. */
  static final int NOT_MET = 1;

  static final int BAD_INPUT = 2;
  static final int PARTIAL = 3;

  /**
   * A fault of joulegraph itself, kept apart from every status that says something of the model.
   */
  static final int FAULT = 70;

  private ExitStatus() {}
}
