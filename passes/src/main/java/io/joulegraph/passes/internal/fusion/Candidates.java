package io.joulegraph.passes.internal.fusion;

import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.fusion.idiom.Idioms;
import io.joulegraph.passes.internal.fusion.idiom.Match;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The kernels of an unfused program: each step alone, and each idiom as one. Immutable once made.
 */
final class Candidates {
  private final Storage storage;
  private final Map<Integer, Kernel> steps = new LinkedHashMap<>();
  private final List<Kernel> idioms = new ArrayList<>();

  Candidates(LoweredProgram program, LoweringRules rules) {
    storage = new Storage(program);
    List<Step> all = new ArrayList<>(program.steps().size());
    for (LoweredStep each : program.steps()) {
      if (!(each.lowering() instanceof Lowering.Free)) {
        steps.put(
            all.size(),
            Kernel.of(all.size(), each.step(), each.lowering().launches(), null, storage));
      }
      all.add(each.step());
    }
    for (Match match : Idioms.in(Steps.of(program.program(), all))) {
      List<Launches> launches = rules.lower(match.counted()).launches();
      if (!launches.isEmpty()) {
        idioms.add(Kernel.of(match.lead(), match.whole(), launches, match, storage));
      }
    }
  }

  Storage storage() {
    return storage;
  }

  /** By step, for those that run a kernel or may do so. */
  Map<Integer, Kernel> steps() {
    return steps;
  }

  List<Kernel> idioms() {
    return idioms;
  }

  /** The kernels that an idiom replaces. */
  List<Kernel> within(Kernel idiom) {
    return members(idiom).stream().map(steps::get).filter(Objects::nonNull).toList();
  }

  static List<Integer> members(Kernel idiom) {
    return idiom.parts().get(0).members();
  }
}
