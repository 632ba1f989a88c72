package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.passes.internal.analysis.BufferAliases;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.transform.fusion.pattern.FusionPatterns;
import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The kernels of an unfused program: each step alone, and each pattern as one. Immutable. */
final class FusionCandidates {
  private final BufferAliases aliases;
  private final Map<Integer, FusedKernel> steps = new LinkedHashMap<>();
  private final List<FusedKernel> patterns = new ArrayList<>();

  FusionCandidates(LoweredProgram program, LoweringRules rules) {
    aliases = new BufferAliases(program);
    List<Step> all = new ArrayList<>(program.steps().size());
    for (LoweredStep each : program.steps()) {
      if (!(each.lowering() instanceof Lowering.Free)) {
        steps.put(
            all.size(),
            FusedKernel.of(all.size(), each.step(), each.lowering().launches(), null, aliases));
      }
      all.add(each.step());
    }
    for (PatternMatch match : FusionPatterns.in(Steps.of(program.program(), all))) {
      List<Launches> launches = rules.lower(match.priced()).launches();
      if (!launches.isEmpty()) {
        patterns.add(FusedKernel.of(match.anchor(), match.fused(), launches, match, aliases));
      }
    }
  }

  BufferAliases aliases() {
    return aliases;
  }

  /** By step, for those that run a kernel or may do so. */
  Map<Integer, FusedKernel> steps() {
    return steps;
  }

  List<FusedKernel> patterns() {
    return patterns;
  }

  /** The kernels that a pattern replaces. */
  List<FusedKernel> replacedBy(FusedKernel pattern) {
    return pattern.members().stream().map(steps::get).filter(Objects::nonNull).toList();
  }
}
