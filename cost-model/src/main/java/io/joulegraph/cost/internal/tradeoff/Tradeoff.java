package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.internal.search.Watch;
import io.joulegraph.cost.schedule.Option;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/**
 * The frontier of an open schedule.
 *
 * @param points fastest first; never empty if the first options can run
 * @param exact whether every choice was covered
 * @param bound from seconds to the joules that no choice as fast goes below; infinite if none is as
 *     fast
 */
public record Tradeoff(List<Point> points, boolean exact, DoubleUnaryOperator bound) {
  /**
   * One option for each task, in their order.
   *
   * @param boundJoules no choice that is as fast takes less energy
   */
  public record Point(List<Option> options, double seconds, double joules, double boundJoules) {}

  /** The result depends on its input alone, unless the watch cuts the search short. */
  public static Tradeoff search(OpenSchedule schedule, Goal goal, Watch watch) {
    return new Search(new Menu(schedule), goal, watch).run();
  }
}
