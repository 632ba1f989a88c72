package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.schedule.Option;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** A node of a sweep, with what pruning needs to know of everything beneath it. */
public final class SweepNode {
  /** What a node does with its parts. */
  public enum Kind {
    ELEMENT,
    SEQUENCE,
    OVERLAP,
    ACROSS_DEVICES,
    TIMELINE
  }

  final Kind kind;
  final String name;
  final List<Option> options;
  final List<SweepNode> parts;

  /** For a timeline its device, and otherwise all that are named beneath. */
  final Set<Device> named = new LinkedHashSet<>();

  private double unnamed;
  private double mostWatts;

  private SweepNode(Kind kind, String name, List<Option> options, List<SweepNode> parts) {
    this.kind = kind;
    this.name = name;
    this.options = List.copyOf(options);
    this.parts = parts;
  }

  public static SweepNode element(String name, List<Option> options) {
    SweepNode element = new SweepNode(Kind.ELEMENT, name, options, List.of());
    element.unnamed = 1;
    element.mostWatts =
        options.stream().mapToDouble(option -> option.signature().staticWatts()).max().orElse(0);
    return element;
  }

  public static SweepNode of(Kind kind, List<SweepNode> parts) {
    SweepNode whole = new SweepNode(kind, "", List.of(), parts);
    for (SweepNode part : parts) {
      whole.named.addAll(part.named);
      whole.unnamed =
          kind == Kind.ACROSS_DEVICES
              ? whole.unnamed + part.unnamed
              : Math.max(whole.unnamed, part.unnamed);
      whole.mostWatts = Math.max(whole.mostWatts, part.mostWatts);
    }
    return whole;
  }

  public static SweepNode on(Device device, SweepNode body) {
    SweepNode timeline = new SweepNode(Kind.TIMELINE, "", List.of(), List.of(body));
    timeline.named.add(device);
    timeline.mostWatts = Math.max(device.idleWatts(), body.mostWatts);
    return timeline;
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
