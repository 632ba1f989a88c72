package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;

/**
 * Turns a relaxed optimum into a choice, task by task, each using the time that earlier ones left.
 */
public final class GreedyRounding {
  /** The last passes value time at less and less of its price, until no slack is left unused. */
  private static final double[] PRICE_SHARES = {0.85, 0.6, 0.3, 0};

  private final TradeoffProblem problem;
  private final Timetable timetable;
  private final double[] end;

  public GreedyRounding(TradeoffProblem problem) {
    this.problem = problem;
    timetable = new Timetable(problem);
    end = new double[problem.size];
  }

  /** A choice that meets the deadline if transitions take no time. */
  public int[] round(RelaxedSolution relaxed, double deadline) {
    int[] choice = new int[problem.size];
    timetable.withDurations(relaxed.seconds).withDeadline(deadline);
    fit(choice, relaxed.watts, 1);
    return choice;
  }

  /** Spends the slack that a choice leaves before a deadline. It knows nothing of transitions. */
  void spendSlack(int[] choice, RelaxedSolution relaxed, double deadline) {
    for (double share : PRICE_SHARES) {
      timetable.of(choice).withDeadline(deadline);
      fit(choice, relaxed.watts, share);
    }
  }

  private void fit(int[] choice, double[] watts, double share) {
    double instant = Pareto.ROUNDING * timetable.makespan / 4;
    for (int task = 0; task < problem.size; task++) {
      double start = problem.ready(task, end) + problem.delay[task];
      double room = timetable.latestEnd[task] - start + instant;
      // At a corner of the hull two options tie, and the slower should win.
      double price = watts[task] * share * (1 - 1e-9);
      TaskOption[] options = problem.options[task];
      int best = choice[task];
      double least = options[best].joules() + price * options[best].seconds();
      for (int option = best + 1;
          option < options.length && options[option].seconds() <= room;
          option++) {
        double priced = options[option].joules() + price * options[option].seconds();
        if (priced < least) {
          least = priced;
          best = option;
        }
      }
      choice[task] = best;
      end[task] = start + options[best].seconds();
    }
  }
}
