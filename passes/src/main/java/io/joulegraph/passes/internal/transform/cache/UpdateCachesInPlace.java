package io.joulegraph.passes.internal.transform.cache;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.analysis.CacheState;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import java.util.List;

/**
 * Marks the scatters that write into a cache. Nothing needs the old cache, so they do not copy it.
 */
public record UpdateCachesInPlace(Program program) implements StepRewrite {
  @Override
  public List<Step> apply(Steps steps) {
    if (steps.list().stream().noneMatch(UpdateCachesInPlace::copies)) {
      return steps.list();
    }
    CacheState caches = new CacheState(program);
    return steps.list().stream()
        .map(
            step ->
                copies(step) && caches.holdsPast(step.input(0))
                    ? step.withAttribute(Step.IN_PLACE, 1)
                    : step)
        .toList();
  }

  private static boolean copies(Step step) {
    return step.is(OpKind.SCATTER) && step.operator().startsWith("Scatter") && !step.isConstant();
  }
}
