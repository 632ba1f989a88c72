package io.joulegraph.cli.internal;

/** What the process returns. */
final class ExitStatus {
  static final int DONE = 0;
  static final int BAD_INPUT = 2;
  static final int PARTIAL = 3;

  /**
   * A fault of joulegraph itself, kept apart from every status that says something of the model.
   */
  static final int FAULT = 70;

  private ExitStatus() {}
}
