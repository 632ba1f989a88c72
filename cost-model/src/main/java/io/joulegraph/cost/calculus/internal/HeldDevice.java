package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A device that is held, and so draws power, for a term's whole time. Powers are for one replica.
 *
 * @param device null until a timeline says which it is
 */
public record HeldDevice(
    @Nullable Device device, double idleWatts, ErrorVector idleError, double peakWatts) {
  public long replicas() {
    return device == null ? 1 : device.replicas();
  }

  /** This device once {@code later} has run on it too. */
  HeldDevice then(HeldDevice later) {
    if (device != null && later.device != null && !device.equals(later.device)) {
      throw new BadInputException(
          "devices '%s' and '%s' differ, but stand where one device is needed; use one Device for both"
              .formatted(device.name(), later.device.name()));
    }
    HeldDevice draw = device != null && later.device == null ? this : later;
    return new HeldDevice(
        draw.device, draw.idleWatts, draw.idleError, Math.max(peakWatts, later.peakWatts));
  }

  /**
   * Finds each of a part's devices among those of the whole: a named one by its name, and the
   * others in order. A position past the end is a device that the whole does not have yet.
   */
  public static int[] positions(List<HeldDevice> part, List<HeldDevice> whole) {
    int[] positions = new int[part.size()];
    BitSet taken = new BitSet();
    for (int i = 0; i < positions.length; i++) {
      positions[i] = positionOf(part.get(i).device, whole);
      if (positions[i] >= 0) {
        taken.set(positions[i]);
      }
    }
    for (int i = 0; i < positions.length; i++) {
      if (positions[i] < 0) {
        positions[i] = taken.nextClearBit(part.get(i).device == null ? 0 : whole.size());
        taken.set(positions[i]);
      }
    }
    return positions;
  }

  private static int positionOf(@Nullable Device device, List<HeldDevice> heldDevices) {
    for (int i = 0; device != null && i < heldDevices.size(); i++) {
      Device other = heldDevices.get(i).device;
      if (other != null && other.name().equals(device.name())) {
        return i;
      }
    }
    return -1;
  }

  /** A distinct name for each device. */
  public static List<String> names(List<HeldDevice> heldDevices) {
    Set<String> used = new HashSet<>();
    for (HeldDevice held : heldDevices) {
      if (held.device != null) {
        used.add(held.device.name());
      }
    }
    List<String> names = new ArrayList<>();
    for (HeldDevice held : heldDevices) {
      String name = held.device == null ? "device" + names.size() : held.device.name();
      while (held.device == null && !used.add(name)) {
        name += "'";
      }
      names.add(name);
    }
    return names;
  }
}
