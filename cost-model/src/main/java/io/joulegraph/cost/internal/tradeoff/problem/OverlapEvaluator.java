package io.joulegraph.cost.internal.tradeoff.problem;

import io.joulegraph.cost.frontier.internal.Pareto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Prices one choice of options where tasks overlap on a device, so their costs do not simply add.
 * It follows the rules of a schedule without building one: a change of operating point waits for
 * every stream, and tasks that overlap draw one static power.
 */
record OverlapEvaluator(TradeoffProblem problem) {

  private record TimedTask(int task, int device, TaskOption option, double start, double end) {}

  private static final Comparator<TimedTask> BY_START =
      (a, b) ->
          a.start != b.start ? Double.compare(a.start, b.start) : Double.compare(a.end, b.end);

  /**
   * A period in which a device stays at one operating point. It would end at {@code plainUntil} if
   * transitions took no time.
   */
  private static final class PointInterval {
    private int point = TaskOption.ANY;
    private double from;
    private double plainUntil;
    private double until;
  }

  /** Empty if tasks overlap at different operating points or static powers. */
  Optional<Solution> price(int[] choice) {
    List<TimedTask> plain = withoutTransitions(choice);
    double instant = Pareto.ROUNDING * makespan(plain);
    PointInterval[] periods = new PointInterval[problem.transition.length];
    Arrays.setAll(periods, device -> new PointInterval());
    double[] end = new double[problem.size];
    List<TimedTask> all = new ArrayList<>();
    for (TimedTask timed : plain) {
      PointInterval period = periods[timed.device];
      TaskOption transition = problem.transition[timed.device];
      if (timed.option.needsTransitionFrom(period.point)) {
        if (period.plainUntil > timed.start + instant) {
          return Optional.empty();
        }
        if (transition != null) {
          int previous = problem.previous[timed.task];
          double start = Math.max(period.until, previous < 0 ? 0 : end[previous]);
          period.from = start + transition.seconds();
          all.add(new TimedTask(-1, timed.device, transition, start, period.from));
        }
        period.plainUntil = 0;
        period.until = 0;
      }
      boolean hasPoint = timed.option.point() != TaskOption.ANY;
      double start =
          Math.max(problem.ready(timed.task, end), hasPoint ? period.from : 0)
              + problem.delay[timed.task];
      end[timed.task] = start + timed.option.seconds();
      all.add(new TimedTask(timed.task, timed.device, timed.option, start, end[timed.task]));
      if (hasPoint) {
        period.point = timed.option.point();
        period.plainUntil = Math.max(period.plainUntil, timed.end);
        period.until = Math.max(period.until, end[timed.task]);
      }
    }
    all.sort(BY_START);
    double makespan = makespan(all);
    double joules = problem.idleWatts * makespan;
    for (List<TimedTask> group : groups(all)) {
      TimedTask first = group.get(0);
      for (TimedTask timed : group) {
        if (!timed.option.sameStaticPower(first.option)) {
          return Optional.empty();
        }
        joules += timed.option.dynamicJoules();
      }
      joules += first.option.extraWatts() * (makespan(group) - first.start);
    }
    return Optional.of(new Solution(choice, makespan, joules));
  }

  /**
   * Moves tasks to the operating point and static power of those they overlap, for a few rounds.
   * The longest task of each overlap keeps its option, or else the leader if it takes part.
   */
  void repair(int[] choice, int leader) {
    boolean moved = true;
    for (int round = 0; moved && round < 6; round++) {
      moved = false;
      for (List<TimedTask> group : groups(withoutTransitions(choice))) {
        TimedTask lead = group.get(0);
        for (TimedTask timed : group) {
          if (lead.task != leader
              && (timed.task == leader || timed.option.seconds() > lead.option.seconds())) {
            lead = timed;
          }
        }
        for (TimedTask timed : group) {
          moved |= follow(choice, timed.task, lead.option);
        }
      }
    }
  }

  /** Gives a task the option nearest in time to its own that may overlap the lead. */
  private boolean follow(int[] choice, int task, TaskOption lead) {
    TaskOption[] options = problem.options[task];
    int own = choice[task];
    for (int step = 0; step < 2 * options.length; step++) {
      int option = own + (step % 2 == 0 ? step / 2 : -(step + 1) / 2);
      if (option >= 0 && option < options.length && options[option].mayOverlap(lead)) {
        choice[task] = option;
        break;
      }
    }
    return choice[task] != own;
  }

  private List<TimedTask> withoutTransitions(int[] choice) {
    double[] end = new double[problem.size];
    List<TimedTask> all = new ArrayList<>(problem.size);
    for (int task = 0; task < problem.size; task++) {
      TaskOption option = problem.options[task][choice[task]];
      double start = problem.ready(task, end) + problem.delay[task];
      end[task] = start + option.seconds();
      all.add(new TimedTask(task, problem.device[task], option, start, end[task]));
    }
    all.sort(BY_START);
    return all;
  }

  /** The periods in which a device is busy without a break. */
  private List<List<TimedTask>> groups(List<TimedTask> sorted) {
    double instant = Pareto.ROUNDING * makespan(sorted);
    List<List<TimedTask>> groups = new ArrayList<>();
    int[] open = new int[problem.transition.length];
    double[] until = new double[open.length];
    for (TimedTask timed : sorted) {
      if (timed.start >= until[timed.device] - instant) {
        open[timed.device] = groups.size();
        groups.add(new ArrayList<>(2));
      }
      groups.get(open[timed.device]).add(timed);
      until[timed.device] = Math.max(until[timed.device], timed.end);
    }
    return groups;
  }

  private static double makespan(List<TimedTask> all) {
    double last = 0;
    for (TimedTask timed : all) {
      last = Math.max(last, timed.end);
    }
    return last;
  }
}
