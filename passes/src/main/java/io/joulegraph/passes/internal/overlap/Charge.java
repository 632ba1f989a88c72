package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.passes.internal.routine.Purpose;

/**
 * Kernels of one priced routine.
 *
 * @param step the step of the model that they belong to, or -1 for an overhead
 * @param startSeconds from the start of the routine
 * @param staticSeconds the time whose static energy is theirs: half of any that they share
 * @param aside whether they run on the side stream
 */
public record Charge(
    String name,
    int step,
    Purpose purpose,
    Signature signature,
    long count,
    double startSeconds,
    double staticSeconds,
    boolean aside) {
  public double seconds() {
    return count * signature.seconds();
  }

  public double staticJoules() {
    return signature.staticWatts() * staticSeconds;
  }

  public double dynamicJoules() {
    return count * signature.dynamicJoules();
  }

  Term term() {
    Term leaf = Term.leaf(name, signature);
    return count == 1 ? leaf : leaf.repeat(count);
  }
}
