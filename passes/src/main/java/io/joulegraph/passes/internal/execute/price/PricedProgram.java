package io.joulegraph.passes.internal.execute.price;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import java.util.List;
import java.util.Optional;

/**
 * A stream program on one GPU.
 *
 * @param kernels without the wait for the host
 * @param hostWait absent without an eager host. It follows the kernels.
 * @param readySeconds when each bucket of gradients is complete
 */
public record PricedProgram(
    StreamProgram program,
    Term term,
    double seconds,
    List<TimedKernel> kernels,
    Optional<Term.Leaf> hostWait,
    List<Double> readySeconds) {}
