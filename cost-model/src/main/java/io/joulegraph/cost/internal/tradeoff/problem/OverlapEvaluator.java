package io.joulegraph.cost.internal.tradeoff.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Prices a choice of an entangled menu by the rules of a schedule, without building one: a change
 * of operating point waits for every stream, and tasks that overlap draw one static power.
 */
final class OverlapEvaluator {
  private final TradeoffProblem menu;

  private record Busy(int task, int device, TaskOption way, double start, double end) {}

  private static final Comparator<Busy> BY_START =
      (a, b) ->
          a.start != b.start ? Double.compare(a.start, b.start) : Double.compare(a.end, b.end);

  /** A stretch in which a device stays at one point. */
  private static final class Stay {
    private int point = TaskOption.ANY;
    private double from;
    private double plainUntil;
    private double until;
  }

  OverlapEvaluator(TradeoffProblem menu) {
    this.menu = menu;
  }

  /** Nothing if tasks overlap that must not. */
  Optional<Solution> price(int[] choice) {
    List<Busy> plain = withoutTransitions(choice);
    double instant = TradeoffProblem.ROUNDING * makespan(plain);
    Stay[] stays = new Stay[menu.transition.length];
    Arrays.setAll(stays, device -> new Stay());
    double[] end = new double[menu.size];
    List<Busy> all = new ArrayList<>();
    for (Busy busy : plain) {
      Stay stay = stays[busy.device];
      TaskOption change = menu.transition[busy.device];
      if (busy.way.leaves(stay.point)) {
        if (stay.plainUntil > busy.start + instant) {
          return Optional.empty();
        }
        if (change != null) {
          int previous = menu.previous[busy.task];
          double start = Math.max(stay.until, previous < 0 ? 0 : end[previous]);
          stay.from = start + change.seconds();
          all.add(new Busy(-1, busy.device, change, start, stay.from));
        }
        stay.plainUntil = 0;
        stay.until = 0;
      }
      boolean pointed = busy.way.point() != TaskOption.ANY;
      double start =
          Math.max(menu.ready(busy.task, end), pointed ? stay.from : 0) + menu.delay[busy.task];
      end[busy.task] = start + busy.way.seconds();
      all.add(new Busy(busy.task, busy.device, busy.way, start, end[busy.task]));
      if (pointed) {
        stay.point = busy.way.point();
        stay.plainUntil = Math.max(stay.plainUntil, busy.end);
        stay.until = Math.max(stay.until, end[busy.task]);
      }
    }
    all.sort(BY_START);
    double makespan = makespan(all);
    double joules = menu.idleWatts * makespan;
    for (List<Busy> group : groups(all)) {
      Busy first = group.get(0);
      for (Busy busy : group) {
        if (!busy.way.drawsAs(first.way)) {
          return Optional.empty();
        }
        joules += busy.way.dynamicJoules();
      }
      joules += first.way.extraWatts() * (makespan(group) - first.start);
    }
    return Optional.of(new Solution(choice, makespan, joules));
  }

  /**
   * Moves tasks to the operating point and static power of those they overlap, until a few rounds
   * are up. The longest task of each overlap keeps its way, or else the leader if it takes part.
   */
  void reconcile(int[] choice, int leader) {
    boolean moved = true;
    for (int round = 0; moved && round < 6; round++) {
      moved = false;
      for (List<Busy> group : groups(withoutTransitions(choice))) {
        Busy lead = group.get(0);
        for (Busy busy : group) {
          if (lead.task != leader
              && (busy.task == leader || busy.way.seconds() > lead.way.seconds())) {
            lead = busy;
          }
        }
        for (Busy busy : group) {
          moved |= follow(choice, busy.task, lead.way);
        }
      }
    }
  }

  /** Gives a task the way nearest in time to its own that may overlap the lead. */
  private boolean follow(int[] choice, int task, TaskOption lead) {
    TaskOption[] ways = menu.ways[task];
    int own = choice[task];
    for (int step = 0; step < 2 * ways.length; step++) {
      int way = own + (step % 2 == 0 ? step / 2 : -(step + 1) / 2);
      if (way >= 0 && way < ways.length && ways[way].mayOverlap(lead)) {
        choice[task] = way;
        break;
      }
    }
    return choice[task] != own;
  }

  private List<Busy> withoutTransitions(int[] choice) {
    double[] end = new double[menu.size];
    List<Busy> all = new ArrayList<>(menu.size);
    for (int task = 0; task < menu.size; task++) {
      TaskOption way = menu.ways[task][choice[task]];
      double start = menu.ready(task, end) + menu.delay[task];
      end[task] = start + way.seconds();
      all.add(new Busy(task, menu.device[task], way, start, end[task]));
    }
    all.sort(BY_START);
    return all;
  }

  /** The periods in which a device is busy without a break. */
  private List<List<Busy>> groups(List<Busy> sorted) {
    double instant = TradeoffProblem.ROUNDING * makespan(sorted);
    List<List<Busy>> groups = new ArrayList<>();
    int[] open = new int[menu.transition.length];
    double[] until = new double[open.length];
    for (Busy busy : sorted) {
      if (busy.start >= until[busy.device] - instant) {
        open[busy.device] = groups.size();
        groups.add(new ArrayList<>(2));
      }
      groups.get(open[busy.device]).add(busy);
      until[busy.device] = Math.max(until[busy.device], busy.end);
    }
    return groups;
  }

  private static double makespan(List<Busy> all) {
    double last = 0;
    for (Busy busy : all) {
      last = Math.max(last, busy.end);
    }
    return last;
  }
}
