package io.joulegraph.graph.internal.program;

import io.joulegraph.graph.internal.Attributes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One operator applied to tensors.
 *
 * @param name for users: the node's name, after those of the calls and loops around it; never empty
 * @param origin the {@link io.joulegraph.graph.internal.Node#id} of the node that it stands for, or
 *     of the function call that it was inlined from
 * @param scope the modules around it, outermost first
 * @param opset the version of its domain
 * @param inputs by position; null is an optional input left out, and likewise in {@code outputs}
 * @param executions how often it runs in one run of the model: more than once in a loop
 * @param unknownBecause why its work cannot be counted, for users; absent exactly when the operator
 *     is known and every input and output has a shape
 */
public record Operation(
    String name,
    int origin,
    List<String> scope,
    String domain,
    String operator,
    int opset,
    OpKind kind,
    List<@Nullable Tensor> inputs,
    List<@Nullable Tensor> outputs,
    Attributes attributes,
    long executions,
    @Nullable String unknownBecause) {}
