package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.program.Family;
import org.jspecify.annotations.Nullable;

/**
 * One row of the operator table.
 *
 * @param random whether equal inputs can give different outputs
 */
public record Operator(Family family, ShapeRule rule, @Nullable Folding folding, boolean random) {}
