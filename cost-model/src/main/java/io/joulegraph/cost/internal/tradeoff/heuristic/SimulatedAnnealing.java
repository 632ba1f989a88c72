package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.SplittableRandom;

/**
 * Simulated annealing on a timetable under a deadline, for menus without transitions. A move
 * lengthens or shifts one task and pushes those in its way, each of which gives way by moving or by
 * running faster. That reaches choices across a gap in a task's ways, which rounding cannot.
 */
public final class SimulatedAnnealing {
  private static final int MOST_PUSHED = 24;

  private final TradeoffProblem menu;
  private final double[] start;
  private final double[] end;
  private final SplittableRandom random = new SplittableRandom(0);

  // What the present move has changed, to go on from and to undo.
  private final int[] touched = new int[MOST_PUSHED];
  private final int[] oldWay = new int[MOST_PUSHED];
  private final double[] oldStart = new double[MOST_PUSHED];
  private final double[] oldEnd = new double[MOST_PUSHED];
  private int count;
  private double changeJoules;

  public SimulatedAnnealing(TradeoffProblem menu) {
    this.menu = menu;
    start = new double[menu.size];
    end = new double[menu.size];
  }

  /** The choice must meet the deadline. It still does afterwards, but may be worse. */
  public void cool(int[] choice, double deadline, long moves, double hottestJoules) {
    Timetable timetable = new Timetable(menu).of(choice).until(deadline);
    for (int task = 0; task < menu.size; task++) {
      end[task] = (timetable.earliestEnd[task] + timetable.latestEnd[task]) / 2;
      start[task] = end[task] - timetable.seconds[task];
    }
    for (long move = 0; move < moves; move++) {
      int task = (int) (move % menu.size);
      double temperature = hottestJoules * (1 - (double) move / moves);
      count = 0;
      changeJoules = 0;
      boolean fits = move(choice, task, deadline);
      if (!fits
          || (changeJoules > 0
              && (changeJoules > 12 * temperature
                  || changeJoules > -temperature * StrictMath.log(random.nextDouble())))) {
        for (int i = count - 1; i >= 0; i--) {
          choice[touched[i]] = oldWay[i];
          start[touched[i]] = oldStart[i];
          end[touched[i]] = oldEnd[i];
        }
      }
    }
  }

  private boolean move(int[] choice, int task, double deadline) {
    TaskOption[] ways = menu.ways[task];
    int way =
        random.nextInt(4) == 0 ? random.nextInt(ways.length) : choice[task] + random.nextInt(5) - 2;
    way = way < 0 ? 0 : Math.min(way, ways.length - 1);
    boolean forward = random.nextBoolean();
    take(choice, task, way);
    if (forward) {
      start[task] = menu.ready(task, end) + menu.delay[task];
      end[task] = start[task] + ways[way].seconds();
    } else {
      end[task] = due(task, deadline);
      start[task] = end[task] - ways[way].seconds();
    }
    for (int i = 0; i < count; i++) {
      int moved = touched[i];
      if (end[moved] > deadline || start[moved] < menu.delay[moved]) {
        return false;
      }
      for (int other : forward ? menu.after[moved] : menu.before[moved]) {
        if (other < menu.size && !giveWay(choice, moved, other, forward, deadline)) {
          return false;
        }
      }
    }
    return true;
  }

  /** Returns false if the move has grown too large. */
  private boolean giveWay(int[] choice, int moved, int task, boolean forward, double deadline) {
    double limit = forward ? end[moved] + menu.delay[task] : start[moved] - menu.delay[moved];
    if (forward ? start[task] >= limit : end[task] <= limit) {
      return true;
    }
    if (count == MOST_PUSHED) {
      return false;
    }
    double room =
        forward ? due(task, deadline) - limit : limit - menu.ready(task, end) - menu.delay[task];
    TaskOption[] ways = menu.ways[task];
    int way = choice[task];
    if (ways[way].seconds() > room && random.nextInt(3) > 0) {
      while (way > 0 && ways[way].seconds() > room) {
        way--;
      }
    }
    take(choice, task, way);
    start[task] = forward ? limit : limit - ways[way].seconds();
    end[task] = forward ? limit + ways[way].seconds() : limit;
    return true;
  }

  private double due(int task, double deadline) {
    double due = deadline;
    for (int later : menu.after[task]) {
      if (later < menu.size && start[later] - menu.delay[later] < due) {
        due = start[later] - menu.delay[later];
      }
    }
    return due;
  }

  private void take(int[] choice, int task, int way) {
    touched[count] = task;
    oldWay[count] = choice[task];
    oldStart[count] = start[task];
    oldEnd[count++] = end[task];
    changeJoules += menu.ways[task][way].joules() - menu.ways[task][choice[task]].joules();
    choice[task] = way;
  }
}
