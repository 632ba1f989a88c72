package io.joulegraph.graph.internal;

import java.util.Map;

/**
 * An operator that the model defines itself.
 *
 * @param defaults the attributes that a call may leave out
 * @param opsets the version of each domain that the body is written in
 */
public record LocalFunction(
    String domain, String name, Graph body, Attributes defaults, Map<String, Integer> opsets) {}
