package io.joulegraph.cost.context;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;

/** How work meets its context. */
public enum Regime {
  /** The context-independent algebra. No mechanism acts; characterised pairs still do. */
  NULL,
  /** One run from ambient temperature, with an empty cache and a rested power limit. */
  COLD,
  /** One run of an endless loop, which leaves the context that it found. */
  STEADY;

  /** By its name in any case. */
  public static Regime named(String name) {
    for (Regime regime : values()) {
      if (regime.name().equalsIgnoreCase(name)) {
        return regime;
      }
    }
    throw new BadInputException(
        "unknown context " + UserText.quote(name) + ". Give null, cold or steady.");
  }
}
