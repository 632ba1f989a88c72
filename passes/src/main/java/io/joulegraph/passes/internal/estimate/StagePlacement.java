package io.joulegraph.passes.internal.estimate;

import java.util.List;

/**
 * Where a node runs under a plan.
 *
 * @param splitBy the kinds of parallelism that split it within a replica: tensor, context, expert
 */
public record StagePlacement(int stage, List<String> splitBy) {}
