package io.joulegraph.graph.internal.rule;

/** Spells command-line options for messages, so that they can be pasted into a shell. */
public final class ErrorHints {
  private ErrorHints() {}

  /** Such as {@code --dim batch=N} or {@code --dim 'input[0]=N'}. */
  public static String option(String flag, String name, String rest) {
    boolean plain =
        name.chars()
            .allMatch(c -> c < 128 && (Character.isLetterOrDigit(c) || "_-+./:@".indexOf(c) >= 0));
    return flag + " " + (plain ? name + rest : "'" + name.replace("'", "'\\''") + rest + "'");
  }
}
