package io.joulegraph.graph.internal.program;

import io.joulegraph.graph.internal.Shape;
import java.util.List;
import java.util.Map;

/**
 * The operations of one run of a model, flat and with concrete shapes.
 *
 * @param inputs what the user feeds
 * @param weights the initializers, each once
 * @param operations in topological order. A function call, If, Loop or Scan is replaced by the
 *     operations inside it, and appears itself only where it is unknown or moves data of its own.
 * @param outputs under the names that the model gives them
 * @param assumptions what was guessed, as sentences that say how to set it
 */
public record Program(
    List<Tensor> inputs,
    List<Tensor> weights,
    List<Operation> operations,
    Map<String, Tensor> outputs,
    List<String> assumptions) {
  /** The samples of one run: the first axis of the first input. */
  public long batch() {
    Shape shape = inputs.isEmpty() ? null : inputs.get(0).shape();
    return shape != null && shape.rank() > 1 ? Math.max(1, shape.size(0)) : 1;
  }
}
