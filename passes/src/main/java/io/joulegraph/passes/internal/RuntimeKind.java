package io.joulegraph.passes.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;
import java.util.stream.Collectors;

/** How the graph is executed: the implementation κ of the calculus. */
public enum RuntimeKind {
  /** Each node is a kernel, launched with no host delay. */
  GRAPH,
  /** As PyTorch runs the code that the graph was exported from. */
  EAGER,
  /** As a compiler runs it that applies every fusion that saves energy. */
  FUSED;

  public static RuntimeKind named(String name) {
    for (RuntimeKind kind : values()) {
      if (kind.label().equals(UserText.normalized(name))) {
        return kind;
      }
    }
    throw new BadInputException(
        "unknown runtime "
            + UserText.quote(name)
            + ". Use one of: "
            + Arrays.stream(values()).map(RuntimeKind::label).collect(Collectors.joining(", "))
            + ".");
  }

  public String label() {
    return UserText.spelling(this);
  }
}
