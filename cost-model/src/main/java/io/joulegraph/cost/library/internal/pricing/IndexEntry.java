package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.library.internal.Kriging;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.measurement.internal.RunContext;
import java.util.Comparator;

/**
 * One observation of work that had the GPU to itself.
 *
 * @param number unique among the library's observations of this GPU
 * @param key the shape of its kernel; all composites share one key
 */
record IndexEntry(
    int number, Entry entry, Observation observation, MeasuredPoint measuredAt, ShapeKey key) {
  /** Best first: with energy, sustained, not from a warm cache, then most often repeated. */
  static final Comparator<IndexEntry> PREFERENCE =
      Comparator.comparing((IndexEntry each) -> !each.metered())
          .thenComparing(each -> !each.measuredAt().point().sustained())
          .thenComparing(each -> each.observation().context().cache() == RunContext.Cache.WARM)
          .thenComparing(each -> -each.observation().seconds().runs());

  boolean metered() {
    return observation.joules().isPresent();
  }

  double correlation(ShapeKey otherKey, MeasuredPoint otherPoint) {
    return Kriging.acrossShapes(key.distance(otherKey)) * measuredAt.correlation(otherPoint);
  }
}
