package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A step of a kernel, or the steps of one pattern.
 *
 * @param anchor the member that stands for it
 * @param operations its elementwise arithmetic for each value, in additions
 */
public record KernelPart(
    String name,
    int anchor,
    List<Integer> members,
    long operations,
    @Nullable PatternMatch match) {}
