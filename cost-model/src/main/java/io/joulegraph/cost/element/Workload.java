package io.joulegraph.cost.element;

import java.util.List;

/**
 * Everything that one GPU runs in one pass. A power limit acts on the pass as a whole, so elements
 * are priced together.
 *
 * @param hostOperators operator calls that the host must dispatch one by one, views included; 0
 *     where kernels are launched without host delay
 */
public record Workload(List<Launches> launches, long hostOperators) {
  public Workload {
    launches = List.copyOf(launches);
  }

  /** An element and how often it runs. */
  public record Launches(Element element, long count) {}
}
