package io.joulegraph.cost.internal.tradeoff.problem;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.schedule.Option;

/**
 * An option as the search sees it. Energies are for all replicas.
 *
 * @param point the number of its operating point, or {@link #ANY}
 * @param extraWatts its static power above the idle draw
 * @param joules its energy above the idle draw; less where an overlap may share that
 */
public record TaskOption(
    Option option,
    int point,
    double seconds,
    double dynamicJoules,
    double extraWatts,
    double joules) {
  public static final int ANY = -1;

  public static TaskOption of(Option option, int point, Device device, boolean mainStream) {
    Signature signature = option.signature();
    double replicas = (double) device.replicas();
    double dynamic = replicas * signature.dynamicJoules();
    double extra = replicas * (signature.staticWatts() - device.idleWatts());
    // A device is busy for at least the time of one stream, and at most that of all of them.
    double counted = mainStream ? extra : Math.min(0, extra);
    return new TaskOption(
        option,
        point,
        signature.seconds(),
        dynamic,
        extra,
        dynamic + counted * signature.seconds());
  }

  static int compareFastestFirst(TaskOption one, TaskOption other) {
    return one.seconds == other.seconds
        ? Double.compare(one.joules, other.joules)
        : Double.compare(one.seconds, other.seconds);
  }

  /** Whether it needs a transition on a device that stands at that point. */
  public boolean leaves(int current) {
    return point != ANY && current != ANY && point != current;
  }

  /** The point that such a device stands at afterwards. */
  public int pointAfter(int current) {
    return point == ANY ? current : point;
  }

  boolean drawsAs(TaskOption other) {
    double watts = option.signature().staticWatts();
    double others = other.option.signature().staticWatts();
    return Math.abs(watts - others) <= TradeoffProblem.ROUNDING * Math.max(watts, others);
  }

  public boolean mayOverlap(TaskOption other) {
    return !leaves(other.point) && drawsAs(other);
  }
}
