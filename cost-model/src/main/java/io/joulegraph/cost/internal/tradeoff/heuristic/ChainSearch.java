package io.joulegraph.cost.internal.tradeoff.heuristic;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Improves a choice under a deadline, one chain of tasks at a time. With all other tasks held in
 * place, each task of a chain has a window, and dynamic programming picks the ways of the whole
 * chain at once. The chain's present ways always survive, so the choice never gets worse.
 */
final class ChainSearch {
  /** The partial solutions kept for a task, by how far their end lies from the present one's. */
  private static final int BUCKETS = 9;

  private static final int TIMETABLES_PER_PASS = 16;

  private final TradeoffProblem menu;
  private final Timetable timetable;
  private final Random random;
  private final double[] end;
  private final boolean[] inChain;

  /** Ways for a chain's tasks up to one of them. */
  private record Label(
      @Nullable Label earlier, int way, int point, double end, double lag, double joules) {}

  ChainSearch(TradeoffProblem menu, Random random) {
    this.menu = menu;
    this.random = random;
    timetable = new Timetable(menu);
    end = new double[menu.size];
    inChain = new boolean[menu.size];
  }

  /** One pass over all tasks. The choice must meet the deadline. */
  void improve(int[] choice, double deadline, double[] watts) {
    // A transition ties a task to its neighbours on the stream, so there a chain is a stream.
    List<int[]> chains =
        menu.switches || random.nextInt(3) == 0
            ? new ArrayList<>(Arrays.asList(menu.streams))
            : tightPaths(choice);
    Collections.shuffle(chains, random);
    int every = 1 + chains.size() / TIMETABLES_PER_PASS;
    for (int i = 0; i < chains.size(); i++) {
      if (i % every == 0) {
        timetable.of(choice).until(deadline);
        double late = random.nextDouble();
        for (int task = 0; task < menu.size; task++) {
          end[task] =
              timetable.earliestEnd[task]
                  + late * Math.max(0, timetable.latestEnd[task] - timetable.earliestEnd[task]);
        }
      }
      solve(chains.get(i), choice, deadline, watts);
    }
  }

  /** Paths that cover all tasks, along which each task follows the latest that is still free. */
  private List<int[]> tightPaths(int[] choice) {
    timetable.of(choice);
    int[] next = new int[menu.size];
    List<Integer> heads = new ArrayList<>();
    for (int task = 0; task < menu.size; task++) {
      int best = -1;
      double latest = Double.NEGATIVE_INFINITY;
      for (int earlier : menu.before[task]) {
        double ends =
            timetable.earliestEnd[earlier] + 0.05 * random.nextDouble() * timetable.seconds[task];
        if (next[earlier] == 0 && ends > latest) {
          latest = ends;
          best = earlier;
        }
      }
      if (best < 0) {
        heads.add(task);
      } else {
        next[best] = task;
      }
    }
    List<int[]> paths = new ArrayList<>();
    heads.forEach(
        head ->
            paths.add(
                IntStream.iterate(
                        head, task -> task >= 0, task -> next[task] == 0 ? -1 : next[task])
                    .toArray()));
    return paths;
  }

  private void solve(int[] chain, int[] choice, double deadline, double[] watts) {
    double width = 0;
    for (int task : chain) {
      inChain[task] = true;
      TaskOption[] ways = menu.ways[task];
      width += (ways[ways.length - 1].seconds() - ways[0].seconds()) / ways.length / chain.length;
    }
    TaskOption change = menu.transition[menu.device[chain[0]]];
    width =
        (width + (change == null ? 0 : change.seconds() / 4))
            * 0.5
            * StrictMath.pow(12, random.nextDouble());
    // The first label holds the present ways.
    @Nullable Label[] labels = new Label[1 + BUCKETS];
    labels[0] = new Label(null, -1, TaskOption.ANY, 0, 0, 0);
    for (int task : chain) {
      labels = extend(labels, task, choice[task], deadline, width, watts[task]);
    }
    Label best = requireNonNull(labels[0]);
    for (Label label : labels) {
      best = label != null && label.joules < best.joules ? label : best;
    }
    for (int i = chain.length - 1; i >= 0; i--) {
      int task = chain[i];
      choice[task] = best.way;
      end[task] = best.end;
      timetable.seconds[task] = menu.ways[task][best.way].seconds();
      timetable.lag[task] = best.lag;
      inChain[task] = false;
      best = requireNonNull(best.earlier);
    }
  }

  private @Nullable Label[] extend(
      @Nullable Label[] labels,
      int task,
      int present,
      double deadline,
      double width,
      double watts) {
    double release = 0;
    for (int earlier : menu.before[task]) {
      release = inChain[earlier] ? release : Math.max(release, end[earlier]);
    }
    double due = deadline;
    for (int later : menu.after[task]) {
      due =
          later == menu.size || inChain[later]
              ? due
              : Math.min(due, end[later] - timetable.seconds[later] - menu.delay[later]);
    }
    TaskOption[] ways = menu.ways[task];
    TaskOption change = menu.transition[menu.device[task]];
    @Nullable Label[] next = new Label[labels.length];
    Label own = after(requireNonNull(labels[0]), task, present, release);
    next[0] = own;
    double lowest = own.end - width * BUCKETS / 2;
    double highest = Math.min(Math.max(due, own.end), own.end + width * BUCKETS / 2);
    double[] scores = new double[BUCKETS];
    for (Label label : labels) {
      if (label == null) {
        continue;
      }
      double start = Math.max(release, label.end) + menu.delay[task];
      for (int way = 0; way < ways.length && start + ways[way].seconds() <= highest; way++) {
        double ends = start + ways[way].seconds();
        double joules = label.joules + ways[way].joules();
        if (change != null && ways[way].leaves(label.point)) {
          ends =
              Math.max(release, label.end + change.seconds())
                  + menu.delay[task]
                  + ways[way].seconds();
          joules += change.joules();
        }
        int bucket = ends <= lowest ? 0 : Math.min(BUCKETS - 1, (int) ((ends - lowest) / width));
        double score = joules + watts * (ends < lowest ? lowest : ends);
        if (ends <= highest && (next[1 + bucket] == null || score < scores[bucket])) {
          scores[bucket] = score;
          next[1 + bucket] = after(label, task, way, release);
        }
      }
    }
    return next;
  }

  private Label after(Label label, int task, int way, double release) {
    TaskOption taken = menu.ways[task][way];
    TaskOption change = taken.leaves(label.point) ? menu.transition[menu.device[task]] : null;
    double lag = change == null ? 0 : change.seconds();
    return new Label(
        label,
        way,
        taken.pointAfter(label.point),
        Math.max(release, label.end + lag) + menu.delay[task] + taken.seconds(),
        lag,
        label.joules + taken.joules() + (change == null ? 0 : change.joules()));
  }
}
