package io.joulegraph.graph.internal.rule;

import java.util.Collection;
import java.util.stream.Collectors;

/** The parts of error messages that tell a user what to type. */
public final class ErrorHints {
  private static final int MAX_LISTED = 24;

  private ErrorHints() {}

  /** Such as {@code its inputs are 'a', 'b'}, or {@code it has no inputs}. */
  public static String available(String kind, Collection<String> names) {
    if (names.isEmpty()) {
      return "it has no " + kind;
    }
    String listed = names.stream().limit(MAX_LISTED).collect(Collectors.joining("', '", "'", "'"));
    String rest = names.size() > MAX_LISTED ? " and " + (names.size() - MAX_LISTED) + " more" : "";
    return "its " + kind + " are " + listed + rest;
  }

  /** An option quoted for a shell: {@code --dim batch=N} or {@code --dim 'input[0]=N'}. */
  public static String option(String flag, String name, String rest) {
    boolean plain =
        name.chars()
            .allMatch(c -> c < 128 && (Character.isLetterOrDigit(c) || "_-+./:@".indexOf(c) >= 0));
    return flag + " " + (plain ? name + rest : "'" + name.replace("'", "'\\''") + rest + "'");
  }
}
