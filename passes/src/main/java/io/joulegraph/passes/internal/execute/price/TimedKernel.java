package io.joulegraph.passes.internal.execute.price;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.passes.internal.execute.stream.Instruction;

/**
 * Launches of one kernel, placed in a priced program.
 *
 * @param leaf one launch
 * @param startSeconds from the start of the program
 * @param staticSeconds the time whose static energy is theirs: half of any that they overlap
 */
public record TimedKernel(
    Instruction.Run run,
    Term.Leaf leaf,
    long count,
    double startSeconds,
    double staticSeconds,
    boolean onSideStream) {
  /** With the GPU's static power to itself. */
  public static TimedKernel of(
      Instruction.Run run, Term.Leaf leaf, long count, double startSeconds, boolean onSideStream) {
    return new TimedKernel(
        run, leaf, count, startSeconds, count * leaf.signature().seconds(), onSideStream);
  }

  public Signature signature() {
    return leaf.signature();
  }

  public double seconds() {
    return count * signature().seconds();
  }

  public double staticJoules() {
    return signature().staticWatts() * staticSeconds;
  }

  public double dynamicJoules() {
    return count * signature().dynamicJoules();
  }

  public Term term() {
    return count == 1 ? leaf : leaf.repeat(count);
  }
}
