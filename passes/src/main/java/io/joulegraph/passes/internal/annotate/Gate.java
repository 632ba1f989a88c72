package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;

/** Which figure is held against a limit. */
public enum Gate {
  /** Both ends of the interval, so a limit between them is undecided. */
  INTERVAL,
  /** The estimate itself. */
  EXPECTED;

  public static Gate named(String name) {
    return Arrays.stream(values())
        .filter(gate -> gate.name().equalsIgnoreCase(name.strip()))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "there is no gate " + UserText.quote(name) + ". Use interval or expected."));
  }
}
