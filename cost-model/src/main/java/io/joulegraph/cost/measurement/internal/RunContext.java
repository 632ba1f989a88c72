package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.element.Element;
import java.util.List;

/**
 * The entry and runtime context that a measurement was arranged to have.
 *
 * @param after what ran just before, in order
 * @param beside what ran at the same time
 * @param overlap the share of the measured work's duration for which those ran beside it
 */
public record RunContext(Cache cache, List<Element> after, List<Element> beside, double overlap) {

  public RunContext {
    after = List.copyOf(after);
    beside = List.copyOf(beside);
  }

  /** The state of the L2 cache on entry. */
  public enum Cache {
    UNSTATED,
    /** Flushed, or filled with other data. */
    COLD,
    /** Holding the operands, as far as they fit. */
    WARM
  }

  /** Whether no other element had a part in the measurement. */
  public boolean isolated() {
    return after.isEmpty() && beside.isEmpty();
  }
}
