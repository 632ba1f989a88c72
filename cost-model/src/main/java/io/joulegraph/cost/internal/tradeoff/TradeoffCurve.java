package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.internal.EnergyLedger;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/**
 * The time-energy frontier that a search found for a schedule whose tasks have options.
 *
 * @param points fastest first; never empty if the first options can run
 * @param exact whether every choice was covered
 * @param bound from seconds to the joules that no choice as fast goes below; infinite if none is as
 *     fast
 */
public record TradeoffCurve(List<Point> points, boolean exact, DoubleUnaryOperator bound) {
  /**
   * One option for each task, in their order.
   *
   * @param boundJoules no choice that is as fast takes less energy
   */
  public record Point(List<Option> options, double seconds, double joules, double boundJoules) {
    /** Every task at its first option, with no bound. It refuses what {@code compose} refuses. */
    public static Point ofFirstOptions(TunableSchedule schedule) {
      List<Option> first = schedule.options().stream().map(each -> each.get(0)).toList();
      EnergyLedger ledger = EnergyLedger.of(schedule.taking(first));
      return new Point(first, ledger.timing().seconds(), ledger.energyJoules(), 0);
    }
  }

  /** The result depends on its input alone, unless the time limit cuts the search short. */
  public static TradeoffCurve search(
      TunableSchedule schedule, FrontierGoal goal, Deadline timeLimit) {
    return new TradeoffSearch(new TradeoffProblem(schedule), goal, timeLimit).run();
  }
}
