package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.cost.element.Workload.Launches;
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

/**
 * The kernels of an unfused program: each step alone, and each idiom as one. Immutable once made.
 */
final class FusionCandidates {
  private final BufferAliases storage;
  private final Map<Integer, FusedKernel> steps = new LinkedHashMap<>();
  private final List<FusedKernel> idioms = new ArrayList<>();

  FusionCandidates(LoweredProgram program, LoweringRules rules) {
    storage = new BufferAliases(program);
    List<Step> all = new ArrayList<>(program.steps().size());
    for (LoweredStep each : program.steps()) {
      if (!(each.lowering() instanceof Lowering.Free)) {
        steps.put(
            all.size(),
            FusedKernel.of(all.size(), each.step(), each.lowering().launches(), null, storage));
      }
      all.add(each.step());
    }
    for (PatternMatch match : FusionPatterns.in(Steps.of(program.program(), all))) {
      List<Launches> launches = rules.lower(match.priced()).launches();
      if (!launches.isEmpty()) {
        idioms.add(FusedKernel.of(match.anchor(), match.fused(), launches, match, storage));
      }
    }
  }

  BufferAliases storage() {
    return storage;
  }

  /** By step, for those that run a kernel or may do so. */
  Map<Integer, FusedKernel> steps() {
    return steps;
  }

  List<FusedKernel> idioms() {
    return idioms;
  }

  /** The kernels that an idiom replaces. */
  List<FusedKernel> within(FusedKernel idiom) {
    return members(idiom).stream().map(steps::get).filter(Objects::nonNull).toList();
  }

  static List<Integer> members(FusedKernel idiom) {
    return idiom.parts().get(0).members();
  }
}
