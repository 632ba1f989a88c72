package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Element;
import java.util.List;

/** One line of a program, for a GPU with a main stream and a side stream for collectives. */
public sealed interface Instruction {
  /**
   * Kernels on the main stream.
   *
   * @param step the step of the model that they belong to, or -1 for an overhead
   */
  record Run(String name, int step, Purpose purpose, Element element, long count)
      implements Instruction {
    public static Run overhead(String name, Purpose purpose, Element element, long count) {
      return new Run(name, -1, purpose, element, count);
    }
  }

  /**
   * Collectives on the side stream, beside what follows.
   *
   * @param movable whether they may start anywhere before the next {@link Drain}
   */
  record Launch(List<Run> runs, boolean movable) implements Instruction {}

  /** The main stream waits for the side stream. */
  record Drain() implements Instruction {}

  /** A bucket of gradients is complete. After the last micro-batch, these collectives may start. */
  record Ready(List<Run> runs) implements Instruction {}
}
