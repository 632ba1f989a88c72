package io.joulegraph.cost.internal.tradeoff.problem;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.schedule.Option;
import java.util.Arrays;
import java.util.List;

/**
 * One option of a task, as the search sees it. Powers and energies are for all replicas.
 *
 * @param point the number of its operating point, or {@link #ANY}
 * @param extraWatts its static power above the idle draw
 * @param joules its energy above the idle draw; less where an overlap may share that
 */
public record TaskOption(
    Option source,
    int point,
    double seconds,
    double dynamicJoules,
    double extraWatts,
    double joules) {
  public static final int ANY = -1;

  public static TaskOption of(Option source, int point, Device device, boolean mainStream) {
    Signature signature = source.signature();
    double replicas = (double) device.replicas();
    double dynamic = replicas * signature.dynamicJoules();
    double extra = replicas * (signature.staticWatts() - device.idleWatts());
    // A device is busy for at least the time of one stream, and at most that of all of them.
    double counted = mainStream ? extra : Math.min(0, extra);
    double joules = dynamic + counted * signature.seconds();
    return new TaskOption(source, point, signature.seconds(), dynamic, extra, joules);
  }

  /** The options that no other dominates, fastest first. */
  public static List<TaskOption> front(TaskOption[] options) {
    return Pareto.front(Arrays.asList(options), TaskOption::seconds, TaskOption::joules);
  }

  static int compareFastestFirst(TaskOption one, TaskOption other) {
    return one.seconds == other.seconds()
        ? Double.compare(one.joules, other.joules())
        : Double.compare(one.seconds, other.seconds());
  }

  /** Whether a device at that operating point must change it to run this option. */
  public boolean needsTransitionFrom(int current) {
    return point != ANY && current != ANY && point != current;
  }

  /** The operating point of such a device afterwards. */
  public int pointAfter(int current) {
    return point == ANY ? current : point;
  }

  boolean sameStaticPower(TaskOption other) {
    double watts = source.signature().staticWatts();
    double others = other.source.signature().staticWatts();
    return Math.abs(watts - others) <= Pareto.ROUNDING * Math.max(watts, others);
  }

  public boolean mayOverlap(TaskOption other) {
    return !needsTransitionFrom(other.point) && sameStaticPower(other);
  }
}
