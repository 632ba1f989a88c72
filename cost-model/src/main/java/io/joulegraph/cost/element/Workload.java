package io.joulegraph.cost.element;

import java.util.List;

/**
 * Everything that one GPU runs in one execution. A power limit acts on it as a whole, so elements
 * are priced together.
 *
 * @param hostOperators operators that launch kernels and that the host dispatches one by one; 0
 *     where kernels are launched without host delay
 */
public record Workload(List<Launches> launches, long hostOperators) {
  public Workload {
    SizeChecks.requireNotNegative("Workload", hostOperators);
    launches = List.copyOf(launches);
  }

  /** An element and how often it runs. */
  public record Launches(Element element, long count) {
    public Launches {
      SizeChecks.requireNotNegative("Launches", count);
    }
  }
}
