package io.joulegraph.api;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.passes.internal.annotate.Quantity;
import java.util.OptionalDouble;
import java.util.function.ObjDoubleConsumer;

/**
 * The limits of a search. Times have their units, as in {@code 40ms}. Every method returns new
 * options.
 */
public final class SearchOptions {
  public static final SearchOptions DEFAULT =
      new SearchOptions(OptionalDouble.empty(), Double.POSITIVE_INFINITY, (stage, share) -> {});

  private final OptionalDouble maxSeconds;
  private final double limitSeconds;
  private final ObjDoubleConsumer<String> progress;

  private SearchOptions(
      OptionalDouble maxSeconds, double limitSeconds, ObjDoubleConsumer<String> progress) {
    this.maxSeconds = maxSeconds;
    this.limitSeconds = limitSeconds;
    this.progress = progress;
  }

  /** Leaves out the alternatives that take longer to run. */
  public SearchOptions maxTime(String time) {
    return new SearchOptions(OptionalDouble.of(Quantity.TIME.parse(time)), limitSeconds, progress);
  }

  /**
   * Stops {@code place}, {@code reorder} or {@code frontier} after that long, with the best so far.
   */
  public SearchOptions timeLimit(String time) {
    return new SearchOptions(maxSeconds, Quantity.TIME.parse(time), progress);
  }

  /** Those searches tell the listener, very often, their stage and the share of it that is done. */
  public SearchOptions progress(ObjDoubleConsumer<String> listener) {
    return new SearchOptions(maxSeconds, limitSeconds, listener);
  }

  OptionalDouble maxSeconds() {
    return maxSeconds;
  }

  Deadline deadline() {
    return new Deadline(limitSeconds, progress::accept);
  }
}
