package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** A kind of setting that a frontier may vary. */
public enum Lever {
  /** The batch size, which makes every figure one per sample. */
  BATCH,
  POWER_LIMIT,
  /** One clock for a run, or one for each task of a plan. */
  CLOCK,
  /** The multiprocessors that communication takes. */
  SMS,
  /** When communication is launched beside computation. */
  LAUNCH;

  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The levers of those names, where a system's name stands for all of its own. */
  public static Set<Lever> named(List<String> names) {
    Map<String, Set<Lever>> known = new LinkedHashMap<>();
    Arrays.stream(values()).forEach(lever -> known.put(lever.label(), Set.of(lever)));
    known.put("zeus", Set.of(BATCH, POWER_LIMIT));
    known.put("perseus", Set.of(CLOCK));
    known.put("kareus", Set.of(SMS, LAUNCH, CLOCK));
    Set<Lever> levers = EnumSet.noneOf(Lever.class);
    for (String name : names) {
      Set<Lever> some = known.get(name.strip().toLowerCase(Locale.ROOT).replace('_', '-'));
      if (some == null) {
        throw new BadInputException(
            "unknown lever %s. Choose from %s."
                .formatted(UserText.quote(name), String.join(", ", known.keySet())));
      }
      levers.addAll(some);
    }
    return levers;
  }
}
