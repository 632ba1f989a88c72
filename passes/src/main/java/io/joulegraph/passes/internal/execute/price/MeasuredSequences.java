package io.joulegraph.passes.internal.execute.price;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.passes.internal.execute.stream.Instruction;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What a signature library knows of one program only from the order of its kernels: measured
 * layers, and kernels measured after their predecessors.
 *
 * @param leaves by index among the program's instructions
 * @param hostWait the wait for an eager host that no measured layer includes
 */
record MeasuredSequences(
    Map<Integer, Term.Leaf> leaves, Signature hostWait, List<String> assumptions) {
  /** Empty if the program launches nothing. */
  static Optional<MeasuredSequences> of(
      StreamProgram program, GpuTarget target, double staticWatts) {
    List<Instruction> instructions = program.instructions();
    int[] indices =
        IntStream.range(0, instructions.size())
            .filter(index -> instructions.get(index) instanceof Run)
            .toArray();
    if (indices.length == 0) {
      return Optional.empty();
    }
    List<Run> runs =
        Arrays.stream(indices).mapToObj(index -> (Run) instructions.get(index)).toList();
    var launches = runs.stream().map(run -> new Launches(run.element(), run.count())).toList();
    KernelPrices prices = target.price(new Workload(launches, program.hostOperators()));
    Map<Integer, Term.Leaf> leaves = new HashMap<>();
    for (int launch = 0; launch < indices.length; launch++) {
      Run run = runs.get(launch);
      Signature found = prices.launches().get(launch);
      if (prices.inContext(launch) || !found.equals(prices.signature(run.element()))) {
        var leaf = new Term.Leaf(run.name(), at(staticWatts, found), prices.inContext(launch));
        leaves.put(indices[launch], leaf);
      }
    }
    Signature wait = at(staticWatts, prices.hostWait());
    return Optional.of(new MeasuredSequences(leaves, wait, prices.libraryAssumptions()));
  }

  /**
   * A stage has one static power, which follows from all its programs. The energy is kept whole.
   */
  private static Signature at(double staticWatts, Signature signature) {
    return staticWatts == signature.staticWatts()
        ? signature
        : new Signature(
            staticWatts,
            signature.seconds(),
            Math.max(0, signature.energyJoules() - staticWatts * signature.seconds()),
            signature.timeVariance(),
            signature.dynamicVariance(),
            signature.modelError(),
            signature.source());
  }
}
