package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.passes.internal.routine.Routine;
import java.util.List;

/**
 * A routine on one GPU.
 *
 * @param readySeconds when each bucket of gradients is complete
 */
public record PricedRoutine(
    Routine routine, Term term, double seconds, List<Charge> charges, List<Double> readySeconds) {}
