package io.joulegraph.cost.internal.library.pricing;

import io.joulegraph.cost.internal.library.Kriging;
import io.joulegraph.cost.internal.library.Library.Entry;
import io.joulegraph.cost.internal.library.Library.Observation;
import io.joulegraph.cost.internal.measurement.Surroundings;
import java.util.Comparator;

/**
 * One observation of work that had the GPU to itself.
 *
 * @param number tells it from the library's other observations
 * @param likeness where its work lies; one composite has a single place
 */
record Evidence(int number, Entry entry, Observation observation, Spot spot, Likeness likeness) {
  /** Best first: with energy, sustained, not from a warm cache, then most often repeated. */
  static final Comparator<Evidence> PREFERENCE =
      Comparator.comparing((Evidence each) -> !each.metered())
          .thenComparing(each -> !each.spot().point().sustained())
          .thenComparing(
              each -> each.observation().surroundings().cache() == Surroundings.Cache.WARM)
          .thenComparing(each -> -each.observation().seconds().runs());

  boolean metered() {
    return observation.joules().isPresent();
  }

  double correlation(Likeness otherLikeness, Spot otherSpot) {
    return Kriging.acrossShapes(likeness.distance(otherLikeness)) * spot.correlation(otherSpot);
  }
}
