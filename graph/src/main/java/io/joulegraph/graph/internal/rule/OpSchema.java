package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.program.OpKind;
import org.jspecify.annotations.Nullable;

/**
 * One row of the operator table.
 *
 * @param random whether equal inputs can give different outputs
 */
public record OpSchema(OpKind kind, ShapeRule rule, @Nullable FoldRule folding, boolean random) {}
