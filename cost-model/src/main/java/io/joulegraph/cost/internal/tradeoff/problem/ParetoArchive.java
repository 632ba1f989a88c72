package io.joulegraph.cost.internal.tradeoff.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The choices so far that no other matches in both time and energy. */
public final class ParetoArchive {
  private static final double MARGIN = 1 + TradeoffProblem.ROUNDING;

  private final TradeoffProblem menu;
  private final Timetable timetable;
  private final OverlapEvaluator overlaps;

  /** Fastest and dearest first. */
  private final List<Solution> kept = new ArrayList<>();

  public ParetoArchive(TradeoffProblem menu) {
    this.menu = menu;
    timetable = new Timetable(menu);
    overlaps = new OverlapEvaluator(menu);
  }

  /** Prices a choice, and keeps a copy if it can run and earns a place. */
  public boolean offer(int[] choice) {
    if (menu.entangled) {
      Optional<Solution> found = overlaps.price(choice);
      return found.isPresent() && keep(choice, found.get().seconds, found.get().joules);
    }
    return keep(choice, timetable.of(choice).makespan, timetable.joules);
  }

  /** Offers the choice, and also what is left of it once its overlaps are legal. */
  public boolean offerReconciled(int[] choice, int leader) {
    boolean entered = offer(choice);
    if (entered || !menu.entangled) {
      return entered;
    }
    int[] legal = choice.clone();
    overlaps.reconcile(legal, leader);
    return !Arrays.equals(legal, choice) && offer(legal);
  }

  private boolean keep(int[] choice, double seconds, double joules) {
    if (!Double.isFinite(joules) || matches(seconds, joules)) {
      return false;
    }
    kept.removeIf(other -> seconds <= other.seconds * MARGIN && joules <= other.joules * MARGIN);
    kept.add(countWithin(seconds), new Solution(choice, seconds, joules));
    return true;
  }

  /** Whether a kept choice is as fast and as cheap. */
  public boolean matches(double seconds, double joules) {
    int count = countWithin(seconds);
    return count > 0 && kept.get(count - 1).joules <= joules * MARGIN;
  }

  public Optional<Solution> cheapestWithin(double seconds) {
    int count = countWithin(seconds);
    return count == 0 ? Optional.empty() : Optional.of(kept.get(count - 1));
  }

  public Optional<Solution> fastestWithin(double joules) {
    return kept.stream().filter(found -> found.joules <= joules * MARGIN).findFirst();
  }

  private int countWithin(double seconds) {
    int low = 0;
    for (int high = kept.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (kept.get(middle).seconds <= seconds * MARGIN) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  public List<Solution> all() {
    return Collections.unmodifiableList(kept);
  }
}
