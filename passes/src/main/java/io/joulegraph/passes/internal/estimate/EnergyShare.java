package io.joulegraph.passes.internal.estimate;

import io.joulegraph.graph.internal.program.Operation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;

/** The part of an estimate that a group of nodes accounts for. */
public record EnergyShare(String name, int nodes, double energyJoules, double seconds) {
  private static final Pattern NUMBERED = Pattern.compile("(?:^|\\D)\\d+$");

  /** By operator, costliest first. */
  public static List<EnergyShare> byOperator(List<NodeEstimate> nodes) {
    List<EnergyShare> shares = by(nodes, Operation::operator);
    shares.sort(Comparator.comparingDouble(EnergyShare::energyJoules).reversed());
    return shares;
  }

  /** By layer, in execution order. Nodes with no scope share the empty name. */
  public static List<EnergyShare> byLayer(List<NodeEstimate> nodes) {
    return by(nodes, EnergyShare::layer);
  }

  /**
   * A node's scope down to the first member of a list, such as {@code encoder/layer.3}; where it
   * has none, its two outermost modules.
   */
  public static String layer(Operation node) {
    List<String> scope = node.scope();
    for (int depth = 0; depth < scope.size(); depth++) {
      if (scope.get(depth).contains(".") && NUMBERED.matcher(scope.get(depth)).find()) {
        return String.join("/", scope.subList(0, depth + 1));
      }
    }
    return String.join("/", scope.subList(0, Math.min(2, scope.size())));
  }

  public EnergyShare plus(EnergyShare other) {
    return new EnergyShare(
        name, nodes + other.nodes, energyJoules + other.energyJoules, seconds + other.seconds);
  }

  private static List<EnergyShare> by(List<NodeEstimate> nodes, Function<Operation, String> key) {
    Map<String, EnergyShare> shares = new LinkedHashMap<>();
    for (NodeEstimate node : nodes) {
      if (node.cost().source() != null) {
        String name = key.apply(node.node());
        shares.merge(
            name,
            new EnergyShare(name, 1, node.cost().energyJoules(), node.cost().seconds()),
            EnergyShare::plus);
      }
    }
    return new ArrayList<>(shares.values());
  }
}
