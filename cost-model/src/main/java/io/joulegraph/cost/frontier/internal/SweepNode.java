package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.schedule.Option;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * A node of a sweep, with what pruning needs to know of everything beneath it.
 *
 * @param named for a timeline its device, and otherwise all that are named beneath
 */
public record SweepNode(
    Kind kind,
    String name,
    List<Option> options,
    List<SweepNode> parts,
    Set<Device> named,
    double unnamed,
    double mostWatts) {
  /** What a node does with its parts. */
  public enum Kind {
    ELEMENT,
    SEQUENCE,
    OVERLAP,
    ACROSS_DEVICES,
    TIMELINE
  }

  public static SweepNode element(String name, List<Option> options) {
    double watts =
        options.stream().mapToDouble(option -> option.signature().staticWatts()).max().orElse(0);
    return new SweepNode(Kind.ELEMENT, name, List.copyOf(options), List.of(), Set.of(), 1, watts);
  }

  public static SweepNode of(Kind kind, List<SweepNode> parts) {
    Set<Device> named = new LinkedHashSet<>();
    double unnamed = 0;
    double watts = 0;
    for (SweepNode part : parts) {
      named.addAll(part.named);
      unnamed =
          kind == Kind.ACROSS_DEVICES ? unnamed + part.unnamed : Math.max(unnamed, part.unnamed);
      watts = Math.max(watts, part.mostWatts);
    }
    return new SweepNode(kind, "", List.of(), parts, named, unnamed, watts);
  }

  public static SweepNode on(Device device, SweepNode body) {
    double watts = Math.max(device.idleWatts(), body.mostWatts);
    return new SweepNode(Kind.TIMELINE, "", List.of(), List.of(body), Set.of(device), 0, watts);
  }

  /** An upper bound on the number of devices held. */
  double devices() {
    return unnamed + named.stream().mapToDouble(device -> (double) device.replicas()).sum();
  }

  /** Whether no device beneath draws any static power. */
  boolean drawsNothing() {
    return mostWatts == 0;
  }

  /** An upper bound on what its devices draw while they wait. */
  double mostWaitingWatts() {
    return devices() * mostWatts;
  }
}
