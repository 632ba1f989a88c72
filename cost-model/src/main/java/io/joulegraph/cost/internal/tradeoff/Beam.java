package io.joulegraph.cost.internal.tradeoff;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Rounds a relaxed optimum by beam search, in the order of time. At the optimum's prices, a
 * choice's distance from the bound is a sum of local parts: each way's priced cost, and each wait
 * times its price. So partial choices can be compared, and tasks on parallel critical paths come to
 * round the same way, which one task at a time cannot find. The makespan may miss the deadline on
 * either side.
 */
final class Beam {
  /** Straying from the relaxed timetable changes the price of time by this share. */
  private static final double PULL = 0.05;

  /** A wider beam finds little more. A long or broad DAG gets a narrower one. */
  private static final int WIDEST = 8;

  private static final double MOST_STATES = 8e3;

  private final Menu menu;
  private final Relaxed relaxed;
  private final Outlook outlook;
  private final double[] relaxedEnd;
  private final int[] order;

  /** Where a state holds the instant that each pending task, or the makespan, is ready. */
  private final int[] slot;

  /** Each stream with transitions has three more: its point, its last end and its outlook. */
  private final int[] streamSlot;

  /** For each task, the price of the waits whose first task has run. */
  private final double[] awaitedWatts;

  /** Instants this close count as the same state. */
  private final double grid;

  /** How far the timetable may stray at no cost. */
  private final double band;

  private int slots;

  private record Trail(@Nullable Trail earlier, int way) {}

  private record State(double[] values, long hash, double score, @Nullable Trail trail) {}

  private record Move(State from, int way, double end, long hash, double score) {}

  Beam(Menu menu, Relaxed relaxed) {
    this.menu = menu;
    this.relaxed = relaxed;
    outlook = new Outlook(menu, relaxed);
    relaxedEnd = new Timetable(menu).lasting(relaxed.seconds).earliestEnd;
    order =
        IntStream.range(0, menu.size)
            .boxed()
            .sorted((a, b) -> Double.compare(relaxedEnd[a], relaxedEnd[b]))
            .mapToInt(task -> task)
            .toArray();
    slot = new int[menu.size + 1];
    streamSlot = new int[menu.streams.length];
    awaitedWatts = new double[menu.size + 1];
    allotSlots();
    double ranges = 0;
    double steps = 0;
    int open = 0;
    for (Way[] ways : menu.ways) {
      ranges += ways[ways.length - 1].seconds() - ways[0].seconds();
      steps += ways.length - 1;
      open += ways.length > 1 ? 1 : 0;
    }
    grid = Math.max(Double.MIN_NORMAL, 4 * ranges / Math.max(1, steps));
    band = 0.5 * ranges / Math.max(1, open);
  }

  private void allotSlots() {
    // Slot 0 stays zero for tasks that wait for none, and slot 1 is the makespan's.
    slot[menu.size] = 1;
    slots = 2;
    for (int stream = 0; stream < streamSlot.length; stream++) {
      if (menu.transition[menu.device[menu.streams[stream][0]]] != null) {
        streamSlot[stream] = slots;
        slots += 3;
      }
    }
    Deque<Integer> free = new ArrayDeque<>();
    for (int task : order) {
      for (int later : menu.after[task]) {
        if (slot[later] == 0) {
          slot[later] = free.isEmpty() ? slots++ : free.pop();
        }
      }
      if (slot[task] != 0) {
        free.push(slot[task]);
      }
    }
  }

  int[] round() {
    int width = (int) Math.max(1, Math.min(WIDEST, MOST_STATES / menu.size / (1 + slots / 100.0)));
    double[] start = new double[slots];
    for (int first : streamSlot) {
      start[first] = first == 0 ? 0 : Way.ANY;
    }
    State[] states = {new State(start, 0, 0, null)};
    for (int task : order) {
      states = step(states, task, width);
    }
    int[] choice = new int[menu.size];
    Trail trail = states[0].trail;
    for (int i = menu.size - 1; trail != null; i--) {
      choice[order[i]] = trail.way;
      trail = trail.earlier;
    }
    return choice;
  }

  private State[] step(State[] states, int task, int width) {
    Way[] ways = menu.ways[task];
    double[] least = new double[ways.length];
    for (int way = 0; way < ways.length; way++) {
      least[way] = outlook.own[task][way] + outlook.rest(task, ways[way].point());
    }
    int first = streamSlot[menu.streamOf[task]];
    Move[] best = new Move[width];
    int count = 0;
    for (State state : states) {
      double base = state.score - (first == 0 ? 0 : state.values[first + 2]);
      for (int way = 0; way < ways.length; way++) {
        double toBeat = count < width ? Double.POSITIVE_INFINITY : best[width - 1].score;
        if (base + least[way] < toBeat || count == 0) {
          count = insert(best, count, move(state, task, way, base));
        }
      }
    }
    State[] next = new State[count];
    for (int i = 0; i < count; i++) {
      next[i] = take(best[i], task);
    }
    for (int i = 0; i < menu.after[task].length; i++) {
      awaitedWatts[menu.after[task][i]] += relaxed.waitWatts[menu.firstWait[task] + i];
    }
    return next;
  }

  private Move move(State state, int task, int way, double base) {
    Way taken = menu.ways[task][way];
    double[] values = state.values;
    double ready = values[slot[task]];
    double start = ready;
    double score = base + outlook.own[task][way];
    long hash = state.hash - code(slot[task], ready);
    Way change = menu.transition[menu.device[task]];
    if (change != null) {
      int first = streamSlot[menu.streamOf[task]];
      int point = (int) values[first];
      if (taken.leaves(point)) {
        start = Math.max(ready, values[first + 1] + change.seconds());
        score += change.joules() + relaxed.watts[task] * (start - ready);
      }
      score += outlook.rest(task, taken.pointAfter(point));
      hash += weight(first) * (taken.pointAfter(point) - point);
    }
    start += menu.delay[task];
    double end = start + taken.seconds();
    score +=
        PULL
            * relaxed.watts[task]
            * (stray(end - relaxedEnd[task])
                - stray(start + relaxed.seconds[task] - relaxedEnd[task]));
    int[] after = menu.after[task];
    for (int i = 0; i < after.length; i++) {
      double others = values[slot[after[i]]];
      if (end > others) {
        score += awaitedWatts[after[i]] * (end - others);
        hash += code(slot[after[i]], end) - code(slot[after[i]], others);
      } else {
        score += relaxed.waitWatts[menu.firstWait[task] + i] * (others - end);
      }
    }
    return new Move(state, way, end, hash, score);
  }

  private State take(Move move, int task) {
    double[] values = move.from.values.clone();
    for (int later : menu.after[task]) {
      values[slot[later]] = Math.max(values[slot[later]], move.end);
    }
    values[slot[task]] = 0;
    int first = streamSlot[menu.streamOf[task]];
    if (first != 0) {
      int point = menu.ways[task][move.way].pointAfter((int) values[first]);
      values[first] = point;
      values[first + 1] = move.end;
      values[first + 2] = outlook.rest(task, point);
    }
    return new State(values, move.hash, move.score, new Trail(move.from.trail, move.way));
  }

  /** Keeps the moves sorted, with only the best of those that lead to nearly the same state. */
  private static int insert(Move[] best, int count, Move move) {
    if (count == best.length && move.score >= best[count - 1].score) {
      return count;
    }
    int at = 0;
    while (at < count && best[at].hash != move.hash) {
      at++;
    }
    if (at < count && best[at].score <= move.score) {
      return count;
    }
    int filled = at == count && count < best.length ? count + 1 : count;
    for (at = Math.min(at, filled - 1); at > 0 && best[at - 1].score > move.score; at--) {
      best[at] = best[at - 1];
    }
    best[at] = move;
    return filled;
  }

  private double stray(double seconds) {
    double beyond = Math.abs(seconds) - band;
    return beyond > 0 ? beyond : 0;
  }

  private long code(int at, double seconds) {
    return weight(at) * (long) (seconds / grid);
  }

  private static long weight(int at) {
    long mixed = (at + 1) * 0x9E3779B97F4A7C15L;
    return (mixed ^ (mixed >>> 29)) * 0xBF58476D1CE4E5B9L;
  }
}
