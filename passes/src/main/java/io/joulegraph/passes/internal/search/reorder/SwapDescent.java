package io.joulegraph.passes.internal.search.reorder;

import io.joulegraph.passes.internal.analysis.Precedence;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.DoublePredicate;

/** Improves a legal order by swapping neighbouring runs of blocks, for as long as that saves. */
final class SwapDescent {
  /** One of the two runs is at most this long. */
  private static final int SHORT_RUN = 3;

  /** The two together are at most this long. */
  private static final int SPAN = 12;

  private static final int MOST_SWEEPS = 8;

  /** Prices an order so that two which differ only from one place up to another compare rightly. */
  interface Judge {
    double joules(int[] order, int from, int to);
  }

  private final Precedence precedence;
  private final Judge judge;
  private final double leastJoules;
  private final int[] order;

  private SwapDescent(Precedence precedence, Judge judge, double leastJoules, int[] start) {
    this.precedence = precedence;
    this.judge = judge;
    this.leastJoules = leastJoules;
    order = start.clone();
  }

  /**
   * The order at which it ends.
   *
   * @param leastJoules what a swap must save
   * @param goOn is told the share done, and may stop it
   */
  static int[] from(
      int[] start, Precedence precedence, Judge judge, double leastJoules, DoublePredicate goOn) {
    SwapDescent descent = new SwapDescent(precedence, judge, leastJoules, start);
    BitSet open = new BitSet();
    open.set(0, start.length);
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      for (int place = open.nextSetBit(0); place >= 0; place = open.nextSetBit(place + 1)) {
        if (!goOn.test((sweep + (double) place / start.length) / MOST_SWEEPS)) {
          return descent.order;
        }
        open.clear(place);
        if (descent.improveAt(place)) {
          open.set(Math.max(0, place - SPAN), Math.min(start.length, place + SPAN));
        }
      }
    }
    return descent.order;
  }

  /** Makes the best of the swaps that start at that place, if one saves. */
  private boolean improveAt(int from) {
    int end = Math.min(order.length, from + SPAN);
    double[] unswapped = new double[SPAN + 1];
    Arrays.fill(unswapped, Double.NaN);
    double most = leastJoules;
    int bestMiddle = from;
    int bestTo = from;
    for (int middle = from + 1; middle < end; middle++) {
      int last = middle - from <= SHORT_RUN ? end : Math.min(end, middle + SHORT_RUN);
      for (int to = middle + 1; to <= last && !waits(order[to - 1], from, middle); to++) {
        if (Double.isNaN(unswapped[to - from])) {
          unswapped[to - from] = judge.joules(order, from, to);
        }
        swap(from, middle, to);
        double saved = unswapped[to - from] - judge.joules(order, from, to);
        swap(from, from + to - middle, to);
        if (saved > most) {
          most = saved;
          bestMiddle = middle;
          bestTo = to;
        }
      }
    }
    swap(from, bestMiddle, bestTo);
    return bestTo > from;
  }

  private boolean waits(int block, int from, int to) {
    for (int place = from; place < to; place++) {
      if (precedence.before(block).contains(order[place])) {
        return true;
      }
    }
    return false;
  }

  private void swap(int from, int middle, int to) {
    int[] first = Arrays.copyOfRange(order, from, middle);
    System.arraycopy(order, middle, order, from, to - middle);
    System.arraycopy(first, 0, order, to - first.length, first.length);
  }
}
