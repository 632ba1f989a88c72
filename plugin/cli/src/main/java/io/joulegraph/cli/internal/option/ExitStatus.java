package io.joulegraph.cli.internal.option;

/** What the process returns. */
public final class ExitStatus {
  public static final int DONE = 0;

  /** A budget is not met, or a deviation was found. */
  public static final int NOT_MET = 1;

  public static final int BAD_INPUT = 2;
  public static final int PARTIAL = 3;

  /**
   * A fault of joulegraph itself, kept apart from every status that says something of the model.
   */
  public static final int FAULT = 70;

  private ExitStatus() {}
}
