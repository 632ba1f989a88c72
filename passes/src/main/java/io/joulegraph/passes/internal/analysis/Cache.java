package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * One piece of the state that a model keeps between passes.
 *
 * @param past the graph input; absent where the pass makes the cache
 * @param present the graph output; absent where the caller keeps the cache up to date
 * @param write the operation that first adds new values to the past
 */
public record Cache(
    @Nullable Tensor past, @Nullable Tensor present, Update update, @Nullable Operation write) {
  /** How a pass changes the cache that it is given. */
  public enum Update {
    /** Not at all, as in cross-attention. */
    NONE,
    /** New tokens are appended, and the oldest may be dropped. */
    APPEND,
    /** New tokens are written into a buffer of a fixed size. */
    OVERWRITE,
    /** It is the state of a recurrence, which every token changes throughout. */
    RECURRENCE
  }
}
