package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.analysis.LayerBoundaries;
import io.joulegraph.passes.internal.analysis.Liveness;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.backward.GradientFlow;
import io.joulegraph.passes.internal.transform.shard.Partitioner;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * A model's kernels before sharding, and the analyses that plans share. Each analysis runs on first
 * use.
 */
public final class LoweredModel {
  private final LoweringRules rules;
  private final RuntimeProfile.LoweringStyle style;
  private final LoweredProgram program;
  private final Lazy<Dataflow> flow = new Lazy<>(() -> new Dataflow(program()));
  private final Lazy<Liveness> liveness = new Lazy<>(() -> new Liveness(flow()));
  private final Lazy<BitSet> layerStarts =
      new Lazy<>(() -> LayerBoundaries.starts(flow(), liveness()));
  private final Lazy<GradientFlow> gradients = new Lazy<>(() -> new GradientFlow(flow()));
  private final Lazy<Partitioner> partitioner =
      new Lazy<>(() -> new Partitioner(program(), flow(), this::lower));

  LoweredModel(
      Program inferred,
      List<Step> steps,
      LoweringRules rules,
      RuntimeProfile.LoweringStyle style,
      List<String> assumptions) {
    this.rules = rules;
    this.style = style;
    program = new LoweredProgram(inferred, lower(steps), style.hostDispatch(), assumptions);
  }

  private List<LoweredStep> lower(List<Step> steps) {
    List<LoweredStep> lowered = new ArrayList<>(steps.size());
    for (Step step : steps) {
      lowered.add(new LoweredStep(step, rules.lower(step)));
    }
    for (RuntimeProfile.KernelRewrite rewrite : style.kernelRewrites()) {
      lowered = rewrite.apply(lowered);
    }
    return lowered;
  }

  Shard shard(Partitioner.Degrees degrees, boolean fused) {
    return degrees.equals(Partitioner.Degrees.NONE)
        ? Shard.whole(program)
        : partitioner.get().shard(degrees, fused);
  }

  /** Before sharding and fusion. */
  public LoweredProgram program() {
    return program;
  }

  public LoweringRules rules() {
    return rules;
  }

  public Dataflow flow() {
    return flow.get();
  }

  Liveness liveness() {
    return liveness.get();
  }

  BitSet layerStarts() {
    return layerStarts.get();
  }

  GradientFlow gradients() {
    return gradients.get();
  }
}
