package io.joulegraph.passes.internal;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.lower.LoweredStep;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The kernels of one pass, node by node, with no GPU in mind.
 *
 * @param dispatchedByHost whether the host launches each operator as the pass goes
 */
public record LoweredProgram(
    Program program, List<LoweredStep> steps, boolean dispatchedByHost, List<String> assumptions) {
  /** The distinct elements with their counts, in the order of their first use. */
  public Workload workload() {
    Map<Element, Long> counts = new LinkedHashMap<>();
    long operators = 0;
    for (LoweredStep step : steps) {
      for (Launches launches : step.lowering().launches()) {
        counts.merge(
            launches.element(),
            Math.multiplyExact(launches.count(), step.executions()),
            Math::addExact);
      }
      // Views cost the host little, and how many a graph has depends on its exporter.
      operators =
          Math.addExact(operators, step.lowering().launches().isEmpty() ? 0 : step.executions());
    }
    List<Launches> launches = new ArrayList<>(counts.size());
    counts.forEach((element, count) -> launches.add(new Launches(element, count)));
    return new Workload(launches, dispatchedByHost ? operators : 0);
  }
}
