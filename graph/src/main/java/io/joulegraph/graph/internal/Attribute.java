package io.joulegraph.graph.internal;

import java.util.List;

/** The value of a node's attribute. A single number or text is a list of one. */
public sealed interface Attribute {
  /** INT or INTS. */
  record Integers(List<Long> values) implements Attribute {}

  /** FLOAT or FLOATS. */
  record Reals(List<Double> values) implements Attribute {}

  /** STRING or STRINGS. */
  record Texts(List<String> values) implements Attribute {}

  /** TENSOR or SPARSE_TENSOR. */
  record OfTensor(StoredTensor tensor) implements Attribute {}

  /** GRAPH: a branch or a loop body. */
  record OfGraph(Graph graph) implements Attribute {}

  /** TYPE_PROTO. */
  record OfType(DeclaredType type) implements Attribute {}

  /** Marks a node as an operator of another framework. */
  record Foreign(ForeignOperator operator) implements Attribute {
    /** The name under which a node carries it. */
    public static final String NAME = "definition";
  }

  /** Inside a function: the caller's attribute of that name. */
  record Reference(String name) implements Attribute {}
}
