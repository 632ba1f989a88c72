package io.joulegraph.passes.internal.shard;

import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.fusion.Fusion;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.step.Step;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** What turns one GPU's share of the steps into kernels, as the runtime would. */
public interface Compiler {
  List<LoweredStep> lower(List<Step> steps);

  /** The fusions that the runtime applies; none, for most. */
  default Optional<Function<LoweredProgram, List<Fusion>>> fuser() {
    return Optional.empty();
  }
}
