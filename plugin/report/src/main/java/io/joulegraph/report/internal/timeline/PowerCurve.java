package io.joulegraph.report.internal.timeline;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** What one device draws: static power once, however much runs, and each load's dynamic power. */
public final class PowerCurve {
  /** Instants closer than this share of the whole differ by rounding alone. */
  private static final double ROUNDING = 1e-12;

  private final NavigableMap<Double, Double> idleWatts = new TreeMap<>();
  private final List<Change> changes = new ArrayList<>();

  private record Change(double seconds, int loads, double staticWatts, double dynamicWatts) {}

  /** The draw from that instant to the next step. */
  public record Step(double seconds, double watts) {}

  PowerCurve(double idleWatts) {
    this.idleWatts.put(0.0, idleWatts);
  }

  /** A device idles at the static power of its clock, which differs between executions. */
  void idleFrom(double seconds, double watts) {
    idleWatts.put(seconds, watts);
    changes.add(new Change(seconds, 0, 0, 0));
  }

  void add(double start, double seconds, double staticJoules, double dynamicJoules) {
    if (seconds > 0) {
      changes.add(new Change(start, 1, staticJoules / seconds, dynamicJoules / seconds));
      changes.add(
          new Change(start + seconds, -1, -staticJoules / seconds, -dynamicJoules / seconds));
    }
  }

  /** From 0 until the end, which has no step of its own. */
  public List<Step> steps(double endSeconds) {
    changes.sort(Comparator.comparingDouble(Change::seconds));
    double instant = ROUNDING * endSeconds;
    List<Step> steps = new ArrayList<>();
    int loads = 0;
    double staticWatts = 0;
    double dynamicWatts = 0;
    int next = 0;
    for (double now = 0; now < endSeconds - instant; ) {
      for (; next < changes.size() && changes.get(next).seconds <= now + instant; next++) {
        Change change = changes.get(next);
        loads += change.loads;
        staticWatts += change.staticWatts;
        dynamicWatts += change.dynamicWatts;
      }
      steps.add(
          new Step(
              now,
              loads == 0
                  ? requireNonNull(idleWatts.floorEntry(now + instant)).getValue()
                  : Math.max(0, staticWatts / loads + dynamicWatts)));
      now = next < changes.size() ? changes.get(next).seconds : endSeconds;
    }
    return steps;
  }
}
