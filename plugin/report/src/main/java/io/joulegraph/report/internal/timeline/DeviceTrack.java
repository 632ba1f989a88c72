package io.joulegraph.report.internal.timeline;

import io.joulegraph.cost.calculus.Device;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** One device, or several in lockstep, as it is filled in. */
public final class DeviceTrack {
  private final Device device;
  private final OptionalDouble limitWatts;
  private final Map<Lane, List<Span>> lanes = new LinkedHashMap<>();
  private final PowerCurve power;

  /**
   * A row of spans that never overlap.
   *
   * @param detail whether its spans are the inside of those of another lane
   */
  public record Lane(String name, boolean detail) {}

  DeviceTrack(Device device, OptionalDouble limitWatts) {
    this.device = device;
    this.limitWatts = limitWatts;
    this.power = new PowerCurve(device.idleWatts());
  }

  public Device device() {
    return device;
  }

  public OptionalDouble limitWatts() {
    return limitWatts;
  }

  /** Each with its spans in order of time. */
  public Map<Lane, List<Span>> lanes() {
    return Collections.unmodifiableMap(lanes);
  }

  public PowerCurve power() {
    return power;
  }

  /** Gives the lane its place, ahead of those that are first used later. */
  List<Span> lane(String name, boolean detail) {
    return lanes.computeIfAbsent(new Lane(name, detail), key -> new ArrayList<>());
  }

  DeviceTrack finished() {
    lanes.values().removeIf(List::isEmpty);
    lanes.values().forEach(spans -> spans.sort(Comparator.comparingDouble(Span::startSeconds)));
    return this;
  }
}
