package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.SplittableRandom;

/**
 * Simulated annealing on a timetable under a deadline, for problems without transitions. A move
 * lengthens or shifts one task and pushes those in its way, each of which makes room by moving or
 * by running faster. That reaches choices across a gap in a task's options, which rounding cannot.
 */
public final class SimulatedAnnealing {
  private static final int MOST_PUSHED = 24;

  private final TradeoffProblem problem;
  private final double[] start;
  private final double[] end;
  private final SplittableRandom random = new SplittableRandom(0);

  // The tasks that the current move has changed: both its work list and its undo log.

  private final int[] touched = new int[MOST_PUSHED];
  private final int[] oldOption = new int[MOST_PUSHED];
  private final double[] oldStart = new double[MOST_PUSHED];
  private final double[] oldEnd = new double[MOST_PUSHED];
  private int count;
  private double changeJoules;

  public SimulatedAnnealing(TradeoffProblem problem) {
    this.problem = problem;
    start = new double[problem.size];
    end = new double[problem.size];
  }

  /** The choice must meet the deadline. It still does afterwards, but may be worse. */
  public void anneal(int[] choice, double deadline, long moves, double hottestJoules) {
    Timetable timetable = new Timetable(problem).of(choice).withDeadline(deadline);
    for (int task = 0; task < problem.size; task++) {
      end[task] = (timetable.earliestEnd[task] + timetable.latestEnd[task]) / 2;
      start[task] = end[task] - timetable.seconds[task];
    }
    for (long move = 0; move < moves; move++) {
      int task = (int) (move % problem.size);
      double temperature = hottestJoules * (1 - (double) move / moves);
      count = 0;
      changeJoules = 0;
      boolean fits = move(choice, task, deadline);
      if (!fits
          || (changeJoules > 0
              && (changeJoules > 12 * temperature
                  || changeJoules > -temperature * StrictMath.log(random.nextDouble())))) {
        for (int i = count - 1; i >= 0; i--) {
          choice[touched[i]] = oldOption[i];
          start[touched[i]] = oldStart[i];
          end[touched[i]] = oldEnd[i];
        }
      }
    }
  }

  private boolean move(int[] choice, int task, double deadline) {
    TaskOption[] options = problem.options[task];
    int option =
        random.nextInt(4) == 0
            ? random.nextInt(options.length)
            : choice[task] + random.nextInt(5) - 2;
    option = option < 0 ? 0 : Math.min(option, options.length - 1);
    boolean forward = random.nextBoolean();
    setOption(choice, task, option);
    if (forward) {
      start[task] = problem.ready(task, end) + problem.delay[task];
      end[task] = start[task] + options[option].seconds();
    } else {
      end[task] = due(task, deadline);
      start[task] = end[task] - options[option].seconds();
    }
    for (int i = 0; i < count; i++) {
      int moved = touched[i];
      if (end[moved] > deadline || start[moved] < problem.delay[moved]) {
        return false;
      }
      for (int other : forward ? problem.after[moved] : problem.before[moved]) {
        if (other < problem.size && !pushAside(choice, moved, other, forward, deadline)) {
          return false;
        }
      }
    }
    return true;
  }

  /** Returns false if the move has grown too large. */
  private boolean pushAside(int[] choice, int moved, int task, boolean forward, double deadline) {
    double limit = forward ? end[moved] + problem.delay[task] : start[moved] - problem.delay[moved];
    if (forward ? start[task] >= limit : end[task] <= limit) {
      return true;
    }
    if (count == MOST_PUSHED) {
      return false;
    }
    double room =
        forward
            ? due(task, deadline) - limit
            : limit - problem.ready(task, end) - problem.delay[task];
    TaskOption[] options = problem.options[task];
    int option = choice[task];
    if (options[option].seconds() > room && random.nextInt(3) > 0) {
      while (option > 0 && options[option].seconds() > room) {
        option--;
      }
    }
    setOption(choice, task, option);
    start[task] = forward ? limit : limit - options[option].seconds();
    end[task] = forward ? limit + options[option].seconds() : limit;
    return true;
  }

  private double due(int task, double deadline) {
    double due = deadline;
    for (int later : problem.after[task]) {
      if (later < problem.size && start[later] - problem.delay[later] < due) {
        due = start[later] - problem.delay[later];
      }
    }
    return due;
  }

  private void setOption(int[] choice, int task, int option) {
    touched[count] = task;
    oldOption[count] = choice[task];
    oldStart[count] = start[task];
    oldEnd[count++] = end[task];
    changeJoules +=
        problem.options[task][option].joules() - problem.options[task][choice[task]].joules();
    choice[task] = option;
  }
}
