package io.joulegraph.graph.internal.bind;

import java.util.Collection;
import java.util.stream.Collectors;

/** Lists a model's names in a message. */
public final class Names {
  private static final int MOST = 24;

  private Names() {}

  /** Such as {@code its inputs are 'a', 'b'}, or {@code it has no inputs}. */
  public static String offer(String kind, Collection<String> names) {
    if (names.isEmpty()) {
      return "it has no " + kind;
    }
    String listed = names.stream().limit(MOST).collect(Collectors.joining("', '", "'", "'"));
    return "its "
        + kind
        + " are "
        + listed
        + (names.size() > MOST ? " and " + (names.size() - MOST) + " more" : "");
  }
}
