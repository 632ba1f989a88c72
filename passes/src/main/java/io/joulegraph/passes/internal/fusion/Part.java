package io.joulegraph.passes.internal.fusion;

import io.joulegraph.passes.internal.fusion.idiom.Match;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A step of a kernel, or the steps of one idiom.
 *
 * @param lead the member that stands for it
 * @param operations its elementwise arithmetic for each value, in additions
 */
public record Part(
    String name, int lead, List<Integer> members, long operations, @Nullable Match match) {}
