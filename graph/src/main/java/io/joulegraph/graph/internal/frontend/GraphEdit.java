package io.joulegraph.graph.internal.frontend;

import io.joulegraph.graph.internal.Node;
import java.util.List;
import java.util.Map;

/**
 * Replacements for nodes. The writer also removes whatever they leave dead.
 *
 * @param opset the version of the standard domain that the edited model is written in
 * @param replacements by {@link Node#id}. A new node with that same id takes over the old one's
 *     metadata; any other has a negative id.
 */
public record GraphEdit(int opset, Map<Integer, List<Node>> replacements) {}
