package io.joulegraph.graph.internal;

import io.joulegraph.graph.internal.rule.Definition;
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

  /** What an operator of another framework stands for. */
  record Defined(Definition definition) implements Attribute {}

  /** Inside a function: the caller's attribute of that name. */
  record Reference(String name) implements Attribute {}
}
