package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** What turns one GPU's share of the steps into kernels, as the runtime would. */
public interface ShardCompiler {
  List<LoweredStep> lower(List<Step> steps);

  /** The fusions that the runtime applies; none, for most. */
  default Optional<Function<LoweredProgram, List<Fusion>>> fusionPlanner() {
    return Optional.empty();
  }
}
