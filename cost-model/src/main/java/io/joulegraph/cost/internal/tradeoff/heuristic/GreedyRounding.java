package io.joulegraph.cost.internal.tradeoff.heuristic;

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

  private final TradeoffProblem menu;
  private final Timetable timetable;
  private final double[] end;

  public GreedyRounding(TradeoffProblem menu) {
    this.menu = menu;
    timetable = new Timetable(menu);
    end = new double[menu.size];
  }

  /** A choice that meets the deadline if transitions take no time. */
  public int[] round(RelaxedSolution relaxed, double deadline) {
    int[] choice = new int[menu.size];
    timetable.lasting(relaxed.seconds).until(deadline);
    fit(choice, relaxed.watts, 1);
    return choice;
  }

  /** Spends the slack that a choice leaves before a deadline. It knows nothing of transitions. */
  void reclaim(int[] choice, RelaxedSolution relaxed, double deadline) {
    for (double share : PRICE_SHARES) {
      timetable.of(choice).until(deadline);
      fit(choice, relaxed.watts, share);
    }
  }

  private void fit(int[] choice, double[] watts, double share) {
    double instant = TradeoffProblem.ROUNDING * timetable.makespan / 4;
    for (int task = 0; task < menu.size; task++) {
      double start = menu.ready(task, end) + menu.delay[task];
      double room = timetable.latestEnd[task] - start + instant;
      // At a corner of the hull two ways tie, and the slower should win.
      double price = watts[task] * share * (1 - 1e-9);
      TaskOption[] ways = menu.ways[task];
      int best = choice[task];
      double least = ways[best].joules() + price * ways[best].seconds();
      for (int way = best + 1; way < ways.length && ways[way].seconds() <= room; way++) {
        double priced = ways[way].joules() + price * ways[way].seconds();
        if (priced < least) {
          least = priced;
          best = way;
        }
      }
      choice[task] = best;
      end[task] = start + ways[best].seconds();
    }
  }
}
