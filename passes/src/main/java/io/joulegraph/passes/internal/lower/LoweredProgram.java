package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.Program;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The kernels of one execution of a model, node by node, with no GPU in mind.
 *
 * @param dispatchedByHost whether the host launches each operator one by one
 */
public record LoweredProgram(
    Program program, List<LoweredStep> steps, boolean dispatchedByHost, List<String> assumptions) {

  /** The distinct elements with their counts, in the order of their first use. */
  public Workload workload() {
    Workload all = inOrder();
    Map<Element, Long> counts = new LinkedHashMap<>();
    all.launches().forEach(each -> counts.merge(each.element(), each.count(), Math::addExact));
    List<Launches> launches = new ArrayList<>(counts.size());
    counts.forEach((element, count) -> launches.add(new Launches(element, count)));
    return new Workload(launches, all.hostOperators());
  }

  /** The launches of every step that runs, in order, each counted over all its executions. */
  public Workload inOrder() {
    List<Launches> all = new ArrayList<>();
    long operators = 0;
    for (LoweredStep step : steps) {
      for (Launches launches : step.lowering().launches()) {
        if (step.executions() > 0) {
          all.add(
              new Launches(
                  launches.element(), Math.multiplyExact(launches.count(), step.executions())));
        }
      }
      // Views cost the host little, and how many a graph has depends on its exporter.
      operators =
          Math.addExact(operators, step.lowering().launches().isEmpty() ? 0 : step.executions());
    }
    return new Workload(all, dispatchedByHost ? operators : 0);
  }
}
