package io.joulegraph.graph.internal;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One operator call as the file has it.
 *
 * @param id its position in the file: nodes of the main graph and of its subgraphs are numbered
 *     from 0, each before the nodes of its own subgraphs. Inside a function body the number means
 *     nothing.
 * @param name may be empty, and need not be unique
 * @param domain empty for the standard operators
 * @param inputs an empty name is an optional input left out; likewise in {@code outputs}
 * @param scope the modules that the exporter recorded around the node, outermost first; may be
 *     empty
 */
public record Node(
    int id,
    String name,
    String domain,
    String operator,
    List<String> inputs,
    List<String> outputs,
    Attributes attributes,
    List<String> scope) {
  /** Null unless the node is an operator of another framework. */
  public @Nullable ForeignOperator foreignOperator() {
    return attributes.byName().get(Attribute.Foreign.NAME) instanceof Attribute.Foreign foreign
        ? foreign.operator()
        : null;
  }

  /** The same node with other inputs and outputs. */
  public Node withOperands(List<String> otherInputs, List<String> otherOutputs) {
    return new Node(id, name, domain, operator, otherInputs, otherOutputs, attributes, scope);
  }
}
