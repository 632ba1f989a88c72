package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Rounds a relaxed optimum by beam search. At the optimum's prices, a choice's distance from the
 * bound is a sum of local parts: each way's priced cost, and each wait times its price. So partial
 * choices can be compared, and tasks on parallel critical paths come to round the same way, which
 * one task at a time cannot find. The makespan may miss the optimum's on either side.
 */
public final class BeamSearch {
  /** Straying from the relaxed timetable changes the price of time by this share. */
  private static final double PULL = 0.1;

  /** Under a limit the share grows by this much at the end, where time is hard to make up. */
  private static final double LAST_PULL = 0.9;

  /** Half of that growth comes within this many mean tasks of the end. */
  private static final double LAST_TASKS = 2;

  private final TradeoffProblem menu;
  private final DecisionOrder route;
  private final RelaxedSolution relaxed;
  private final CostToGo outlook;
  private final double[] relaxedEnd;

  /** After this a task breaks the limit, even if all that follow take their fastest ways. */
  private final double[] latestEnd;

  /** For each task, the price of the waits whose first task has run. */
  private final double[] awaitedWatts;

  /** Instants in one cell count as the same state. */
  private final double cellsPerSecond;

  private final long[] weight;

  /** How far the timetable may stray at no cost. */
  private final double band;

  private final double reachSeconds;

  // The states, whose slots lie in a row.
  private int count = 1;
  private double[] values;
  private double[] spareValues;
  private final long[] hashes;
  private final double[] scores;

  // The best moves from those, by their place in the shortlist.
  private final BeamHeap moves;
  private final double[] ends;

  // For each task, the state that each move came from and the way that it took.
  private final int[][] origins;
  private final int[][] taken;

  /**
   * How much a beam keeps.
   *
   * @param width the most states; a broad DAG, whose states are large, gets fewer
   * @param cellSteps states this many steps between ways apart count as one
   */
  public record Breadth(double width, double cellSteps) {}

  /** Without transitions, no choice takes longer than the limit, which may be infinite. */
  public BeamSearch(
      TradeoffProblem menu,
      DecisionOrder route,
      RelaxedSolution relaxed,
      Breadth breadth,
      double limitSeconds) {
    this.menu = menu;
    this.route = route;
    this.relaxed = relaxed;
    outlook = new CostToGo(menu, relaxed);
    Timetable timetable = new Timetable(menu);
    relaxedEnd = timetable.lasting(relaxed.seconds).earliestEnd.clone();
    latestEnd =
        timetable
            .of(new int[menu.size])
            .until(limitSeconds * (1 + TradeoffProblem.ROUNDING / 2))
            .latestEnd;
    awaitedWatts = new double[menu.size + 1];
    cellsPerSecond = route.stepSeconds > 0 ? 1 / (breadth.cellSteps * route.stepSeconds) : 0;
    band = 0.5 * route.rangeSeconds;
    reachSeconds =
        Double.isFinite(limitSeconds)
            ? LAST_TASKS * Arrays.stream(relaxed.seconds).sum() / menu.size
            : 0;
    weight = new long[route.slots];
    for (int slot = 0; slot < route.slots; slot++) {
      long mixed = (slot + 1) * 0x9E3779B97F4A7C15L;
      weight[slot] = (mixed ^ (mixed >>> 29)) * 0xBF58476D1CE4E5B9L;
    }
    int width = (int) Math.max(1, breadth.width / (1 + route.slots / 100));
    values = new double[width * route.slots];
    spareValues = new double[values.length];
    hashes = new long[width];
    scores = new double[width];
    moves = new BeamHeap(width);
    ends = new double[width];
    origins = new int[menu.size][width];
    taken = new int[menu.size][width];
    for (int first : route.streamSlot) {
      values[first] = first == 0 ? 0 : TaskOption.ANY;
    }
  }

  /** At most that many of the choices that survive, best first. Call it once. */
  public List<int[]> round(int most) {
    for (int task : route.order) {
      shortlist(task);
      advance(task);
    }
    List<int[]> choices = new ArrayList<>();
    while (choices.size() < Math.min(most, count)) {
      int best = 0;
      for (int state = 1; state < count; state++) {
        best = scores[state] < scores[best] ? state : best;
      }
      scores[best] = Double.POSITIVE_INFINITY;
      choices.add(choice(best));
    }
    return choices;
  }

  private int[] choice(int last) {
    int[] choice = new int[menu.size];
    for (int i = menu.size - 1, state = last; i >= 0; i--) {
      int task = route.order[i];
      choice[task] = taken[task][state];
      state = origins[task][state];
    }
    return choice;
  }

  private void shortlist(int task) {
    double[] least = outlook.withRest(task);
    int likeliest = 0;
    for (int way = 1; way < least.length; way++) {
      likeliest = least[way] < least[likeliest] ? way : likeliest;
    }
    int first = route.streamSlot[menu.streamOf[task]];
    double lowest = Double.POSITIVE_INFINITY;
    for (int state = 0; state < count; state++) {
      scores[state] -= first == 0 ? 0 : values[state * route.slots + first + 2];
      lowest = scores[state] < lowest ? scores[state] : lowest;
    }
    moves.clear();
    // Good moves come first, so that most of the others need not be worked out.
    for (int turn = 0; turn < least.length; turn++) {
      int way = turn <= likeliest ? likeliest - turn : turn;
      if (!(lowest + least[way] > moves.toBeat())) {
        offer(task, way, least[way]);
      }
    }
  }

  /** Offers that way from every state where it has a chance. */
  private void offer(int task, int way, double leastJoules) {
    TaskOption option = menu.ways[task][way];
    TaskOption change = menu.transition[menu.device[task]];
    int first = route.streamSlot[menu.streamOf[task]];
    int[] after = menu.after[task];
    int[] slot = route.slot;
    double seconds = menu.delay[task] + option.seconds();
    double latestReady = way == 0 ? Double.POSITIVE_INFINITY : latestEnd[task] - seconds;
    double relaxedReady = relaxedEnd[task] - relaxed.seconds[task] - menu.delay[task];
    double startPull = relaxed.watts[task] * pull(relaxedReady);
    double endPull = relaxed.watts[task] * pull(relaxedEnd[task]);
    double most = moves.toBeat() - leastJoules;
    for (int state = 0, row = 0; state < count; state++, row += route.slots) {
      if (scores[state] > most || values[row + slot[task]] > latestReady) {
        continue;
      }
      double ready = values[row + slot[task]];
      double start = ready;
      double score = scores[state] + leastJoules;
      long hash = hashes[state] - weight[slot[task]] * cell(ready);
      if (change != null) {
        int point = (int) values[row + first];
        if (option.leaves(point)) {
          start = Math.max(ready, values[row + first + 1] + change.seconds());
          score += change.joules() + relaxed.watts[task] * (start - ready);
        }
        score += outlook.rest(task, option.pointAfter(point)) - outlook.rest(task, option.point());
        hash += weight[first] * (option.pointAfter(point) - point);
      }
      double end = start + seconds;
      score += endPull * stray(end - relaxedEnd[task]) - startPull * stray(start - relaxedReady);
      for (int i = 0; i < after.length; i++) {
        double others = values[row + slot[after[i]]];
        if (end > others) {
          score += awaitedWatts[after[i]] * (end - others);
          hash += weight[slot[after[i]]] * (cell(end) - cell(others));
        } else {
          score += relaxed.waitWatts[menu.firstWait[task] + i] * (others - end);
        }
      }
      int place = moves.offer(hash, score);
      if (place != BeamHeap.REFUSED) {
        origins[task][place] = state;
        taken[task][place] = way;
        ends[place] = end;
        most = moves.toBeat() - leastJoules;
      }
    }
  }

  /** Makes the listed moves the states. */
  private void advance(int task) {
    int[] after = menu.after[task];
    int first = route.streamSlot[menu.streamOf[task]];
    double[] next = spareValues;
    count = moves.count;
    for (int state = 0, row = 0; state < count; state++, row += route.slots) {
      System.arraycopy(values, origins[task][state] * route.slots, next, row, route.slots);
      for (int later : after) {
        int at = row + route.slot[later];
        next[at] = ends[state] > next[at] ? ends[state] : next[at];
      }
      next[row + route.slot[task]] = 0;
      if (first != 0) {
        int point = menu.ways[task][taken[task][state]].pointAfter((int) next[row + first]);
        next[row + first] = point;
        next[row + first + 1] = ends[state];
        next[row + first + 2] = outlook.rest(task, point);
      }
      hashes[state] = moves.hashes[state];
      scores[state] = moves.scores[state];
    }
    spareValues = values;
    values = next;
    for (int i = 0; i < after.length; i++) {
      awaitedWatts[after[i]] += relaxed.waitWatts[menu.firstWait[task] + i];
    }
  }

  private double pull(double instant) {
    double left = instant < relaxed.deadline ? relaxed.deadline - instant : 0;
    return PULL + (reachSeconds > 0 ? LAST_PULL * reachSeconds / (reachSeconds + left) : 0);
  }

  private double stray(double seconds) {
    double beyond = Math.abs(seconds) - band;
    return beyond > 0 ? beyond : 0;
  }

  private long cell(double seconds) {
    return (int) (seconds * cellsPerSecond);
  }
}
