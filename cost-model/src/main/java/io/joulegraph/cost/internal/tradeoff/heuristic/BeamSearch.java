package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Rounds a relaxed optimum by beam search. At the optimum's prices, a choice's distance from the
 * bound is a sum of local parts: each option's priced cost, and each wait times its price. So
 * partial choices can be compared, and tasks on parallel critical paths come to round in the same
 * direction, which one task at a time cannot find. The makespan may miss the optimum's on either
 * side.
 */
public final class BeamSearch {
  /** Straying from the relaxed timetable changes the price of time by this share. */
  private static final double PULL = 0.1;

  /** Under a limit the share grows by this much at the end, where time is hard to make up. */
  private static final double LAST_PULL = 0.9;

  /** Half of that growth comes within this many mean tasks of the end. */
  private static final double LAST_TASKS = 2;

  private final TradeoffProblem problem;
  private final DecisionOrder decisions;
  private final RelaxedSolution relaxed;
  private final CostToGo costToGo;
  private final double[] relaxedEnd;

  /** After this a task breaks the limit, even if all that follow take their fastest options. */
  private final double[] latestEnd;

  /** For each task, the summed price of its incoming edges from tasks already decided. */
  private final double[] pendingEdgeWatts;

  /** States are hashed with their times rounded to cells, and equal hashes count as one state. */
  private final double cellsPerSecond;

  /** Each slot's multiplier in the hash. */
  private final long[] weight;

  /** How far the timetable may stray at no cost. */
  private final double band;

  private final double reachSeconds;

  // The current states. Each is one row of values, laid out by the decision order's slots.

  private int count = 1;
  private double[] values;
  private double[] spareValues;
  private final long[] hashes;
  private final double[] scores;

  // The best moves from those, by their place in the heap.
  private final BeamHeap moves;
  private final double[] ends;

  // For each task, the state that each move came from and the option that it took.
  private final int[][] origins;
  private final int[][] taken;

  /**
   * How much a beam keeps.
   *
   * @param states the most states; a broad DAG, whose states are large, gets fewer
   * @param cellSteps states this many steps between options apart count as one
   */
  public record Width(double states, double cellSteps) {}

  /** Without transitions, no choice takes longer than the limit, which may be infinite. */
  public BeamSearch(
      TradeoffProblem problem,
      DecisionOrder decisions,
      RelaxedSolution relaxed,
      Width beamWidth,
      double limitSeconds) {
    this.problem = problem;
    this.decisions = decisions;
    this.relaxed = relaxed;
    costToGo = new CostToGo(problem, relaxed);
    Timetable timetable = new Timetable(problem);
    relaxedEnd = timetable.withDurations(relaxed.seconds).earliestEnd.clone();
    double deadline = limitSeconds * (1 + Pareto.ROUNDING / 2);
    latestEnd = timetable.of(new int[problem.size]).withDeadline(deadline).latestEnd;
    pendingEdgeWatts = new double[problem.size + 1];
    cellsPerSecond =
        decisions.stepSeconds > 0 ? 1 / (beamWidth.cellSteps * decisions.stepSeconds) : 0;
    band = 0.5 * decisions.rangeSeconds;
    reachSeconds =
        Double.isFinite(limitSeconds)
            ? LAST_TASKS * Arrays.stream(relaxed.seconds).sum() / problem.size
            : 0;
    weight = new long[decisions.slots];
    for (int slot = 0; slot < decisions.slots; slot++) {
      long mixed = (slot + 1) * 0x9E3779B97F4A7C15L;
      weight[slot] = (mixed ^ (mixed >>> 29)) * 0xBF58476D1CE4E5B9L;
    }
    int width = (int) Math.max(1, beamWidth.states / (1 + decisions.slots / 100));
    values = new double[width * decisions.slots];
    spareValues = new double[values.length];
    hashes = new long[width];
    scores = new double[width];
    moves = new BeamHeap(width);
    ends = new double[width];
    origins = new int[problem.size][width];
    taken = new int[problem.size][width];
    for (int first : decisions.streamSlot) {
      values[first] = first == 0 ? 0 : TaskOption.ANY;
    }
  }

  /** At most that many of the choices that survive, best first. Call it once. */
  public List<int[]> round(int most) {
    for (int task : decisions.order) {
      expand(task);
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
    int[] choice = new int[problem.size];
    for (int i = problem.size - 1, state = last; i >= 0; i--) {
      int task = decisions.order[i];
      choice[task] = taken[task][state];
      state = origins[task][state];
    }
    return choice;
  }

  private void expand(int task) {
    double[] least = costToGo.includingRest(task);
    int bestOption = 0;
    for (int option = 1; option < least.length; option++) {
      bestOption = least[option] < least[bestOption] ? option : bestOption;
    }
    int first = decisions.streamSlot[problem.streamOf[task]];
    double lowest = Double.POSITIVE_INFINITY;
    for (int state = 0; state < count; state++) {
      scores[state] -= first == 0 ? 0 : values[state * decisions.slots + first + 2];
      lowest = scores[state] < lowest ? scores[state] : lowest;
    }
    moves.clear();
    // Good moves come first, so that most of the others need not be worked out.
    for (int rank = 0; rank < least.length; rank++) {
      int option = rank <= bestOption ? bestOption - rank : rank;
      if (!(lowest + least[option] > moves.cutoff())) {
        offer(task, option, least[option]);
      }
    }
  }

  /** Offers that option as a move from every state whose score could still make the beam. */
  private void offer(int task, int option, double leastJoules) {
    TaskOption chosen = problem.options[task][option];
    TaskOption transition = problem.transition[problem.device[task]];
    int first = decisions.streamSlot[problem.streamOf[task]];
    int[] after = problem.after[task];
    int[] slot = decisions.slot;
    double seconds = problem.delay[task] + chosen.seconds();
    double latestReady = option == 0 ? Double.POSITIVE_INFINITY : latestEnd[task] - seconds;
    double relaxedReady = relaxedEnd[task] - relaxed.seconds[task] - problem.delay[task];
    double startPull = relaxed.watts[task] * pull(relaxedReady);
    double endPull = relaxed.watts[task] * pull(relaxedEnd[task]);
    double most = moves.cutoff() - leastJoules;
    for (int state = 0, row = 0; state < count; state++, row += decisions.slots) {
      if (scores[state] > most || values[row + slot[task]] > latestReady) {
        continue;
      }
      double ready = values[row + slot[task]];
      double start = ready;
      double score = scores[state] + leastJoules;
      long hash = hashes[state] - weight[slot[task]] * cell(ready);
      if (transition != null) {
        int point = (int) values[row + first];
        if (chosen.needsTransitionFrom(point)) {
          start = Math.max(ready, values[row + first + 1] + transition.seconds());
          score += transition.joules() + relaxed.watts[task] * (start - ready);
        }
        score +=
            costToGo.rest(task, chosen.pointAfter(point)) - costToGo.rest(task, chosen.point());
        hash += weight[first] * (chosen.pointAfter(point) - point);
      }
      double end = start + seconds;
      score +=
          endPull * deviation(end - relaxedEnd[task]) - startPull * deviation(start - relaxedReady);
      for (int i = 0; i < after.length; i++) {
        double others = values[row + slot[after[i]]];
        if (end > others) {
          score += pendingEdgeWatts[after[i]] * (end - others);
          hash += weight[slot[after[i]]] * (cell(end) - cell(others));
        } else {
          score += relaxed.edgeWatts[problem.firstEdge[task] + i] * (others - end);
        }
      }
      int place = moves.offer(hash, score);
      if (place != BeamHeap.REFUSED) {
        origins[task][place] = state;
        taken[task][place] = option;
        ends[place] = end;
        most = moves.cutoff() - leastJoules;
      }
    }
  }

  /** Turns the moves that were kept into the next states. */
  private void advance(int task) {
    int[] after = problem.after[task];
    int first = decisions.streamSlot[problem.streamOf[task]];
    double[] next = spareValues;
    count = moves.count;
    for (int state = 0, row = 0; state < count; state++, row += decisions.slots) {
      System.arraycopy(values, origins[task][state] * decisions.slots, next, row, decisions.slots);
      for (int later : after) {
        int at = row + decisions.slot[later];
        next[at] = ends[state] > next[at] ? ends[state] : next[at];
      }
      next[row + decisions.slot[task]] = 0;
      if (first != 0) {
        int point = problem.options[task][taken[task][state]].pointAfter((int) next[row + first]);
        next[row + first] = point;
        next[row + first + 1] = ends[state];
        next[row + first + 2] = costToGo.rest(task, point);
      }
      hashes[state] = moves.hashes[state];
      scores[state] = moves.scores[state];
    }
    spareValues = values;
    values = next;
    for (int i = 0; i < after.length; i++) {
      pendingEdgeWatts[after[i]] += relaxed.edgeWatts[problem.firstEdge[task] + i];
    }
  }

  private double pull(double instant) {
    double left = instant < relaxed.deadline ? relaxed.deadline - instant : 0;
    return PULL + (reachSeconds > 0 ? LAST_PULL * reachSeconds / (reachSeconds + left) : 0);
  }

  private double deviation(double seconds) {
    double beyond = Math.abs(seconds) - band;
    return beyond > 0 ? beyond : 0;
  }

  private long cell(double seconds) {
    return (int) (seconds * cellsPerSecond);
  }
}
