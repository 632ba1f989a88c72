package io.joulegraph.graph.internal.rule;

import java.util.List;

/** Gives the types and shapes of an operator's outputs. */
@FunctionalInterface
public interface ShapeRule {
  /** The outputs in order. Extra ones are dropped, and missing ones are unknown. */
  List<ValueInfo> infer(OpCall call);
}
