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
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Improves a choice under a deadline, one chain of tasks at a time. With all other tasks held in
 * place, each task of a chain has a window, and dynamic programming picks the options of the whole
 * chain at once. The chain's present options always survive, so the choice never gets worse.
 */
final class ChainSearch {
  /** The partial solutions kept for a task, by how far their end lies from the present one's. */
  private static final int BUCKETS = 9;

  private static final int TIMETABLES_PER_PASS = 16;

  private final TradeoffProblem problem;
  private final Timetable timetable;
  private final Random random;
  private final double[] end;
  private final boolean[] inChain;

  /** A partial solution: the options of a chain's tasks up to one of them, linked backwards. */
  private record Label(
      @Nullable Label earlier,
      int option,
      int point,
      double end,
      double transitionSeconds,
      double joules) {}

  ChainSearch(TradeoffProblem problem, Random random) {
    this.problem = problem;
    this.random = random;
    timetable = new Timetable(problem);
    end = new double[problem.size];
    inChain = new boolean[problem.size];
  }

  /** One pass over all tasks. The choice must meet the deadline. */
  void improve(int[] choice, double deadline, double[] watts) {
    // A transition ties a task to its neighbours on the stream, so there a chain is a stream.
    List<int[]> chains =
        problem.hasTransitions || random.nextInt(3) == 0
            ? new ArrayList<>(Arrays.asList(problem.streams))
            : tightPaths(choice);
    Collections.shuffle(chains, random);
    int every = 1 + chains.size() / TIMETABLES_PER_PASS;
    for (int i = 0; i < chains.size(); i++) {
      if (i % every == 0) {
        timetable.of(choice).withDeadline(deadline);
        double late = random.nextDouble();
        for (int task = 0; task < problem.size; task++) {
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
    int[] next = new int[problem.size];
    List<Integer> heads = new ArrayList<>();
    for (int task = 0; task < problem.size; task++) {
      int best = -1;
      double latest = Double.NEGATIVE_INFINITY;
      for (int earlier : problem.before[task]) {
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
    IntUnaryOperator following = task -> next[task] == 0 ? -1 : next[task];
    List<int[]> paths = new ArrayList<>();
    heads.forEach(
        head -> paths.add(IntStream.iterate(head, task -> task >= 0, following).toArray()));
    return paths;
  }

  private void solve(int[] chain, int[] choice, double deadline, double[] watts) {
    double width = 0;
    for (int task : chain) {
      inChain[task] = true;
      TaskOption[] options = problem.options[task];
      width +=
          (options[options.length - 1].seconds() - options[0].seconds())
              / options.length
              / chain.length;
    }
    TaskOption transition = problem.transition[problem.device[chain[0]]];
    width =
        (width + (transition == null ? 0 : transition.seconds() / 4))
            * 0.5
            * StrictMath.pow(12, random.nextDouble());
    // The first label holds the present options.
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
      choice[task] = best.option;
      end[task] = best.end;
      timetable.seconds[task] = problem.options[task][best.option].seconds();
      timetable.transitionSeconds[task] = best.transitionSeconds;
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
    for (int earlier : problem.before[task]) {
      release = inChain[earlier] ? release : Math.max(release, end[earlier]);
    }
    double due = deadline;
    for (int later : problem.after[task]) {
      due =
          later == problem.size || inChain[later]
              ? due
              : Math.min(due, end[later] - timetable.seconds[later] - problem.delay[later]);
    }
    TaskOption[] options = problem.options[task];
    TaskOption transition = problem.transition[problem.device[task]];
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
      double start = Math.max(release, label.end) + problem.delay[task];
      for (int option = 0;
          option < options.length && start + options[option].seconds() <= highest;
          option++) {
        double ends = start + options[option].seconds();
        double joules = label.joules + options[option].joules();
        if (transition != null && options[option].needsTransitionFrom(label.point)) {
          ends =
              Math.max(release, label.end + transition.seconds())
                  + problem.delay[task]
                  + options[option].seconds();
          joules += transition.joules();
        }
        int bucket = ends <= lowest ? 0 : Math.min(BUCKETS - 1, (int) ((ends - lowest) / width));
        double score = joules + watts * (ends < lowest ? lowest : ends);
        if (ends <= highest && (next[1 + bucket] == null || score < scores[bucket])) {
          scores[bucket] = score;
          next[1 + bucket] = after(label, task, option, release);
        }
      }
    }
    return next;
  }

  private Label after(Label label, int task, int option, double release) {
    TaskOption taken = problem.options[task][option];
    TaskOption transition =
        taken.needsTransitionFrom(label.point) ? problem.transition[problem.device[task]] : null;
    double transitionSeconds = transition == null ? 0 : transition.seconds();
    double ends =
        Math.max(release, label.end + transitionSeconds) + problem.delay[task] + taken.seconds();
    double joules = label.joules + taken.joules() + (transition == null ? 0 : transition.joules());
    return new Label(label, option, taken.pointAfter(label.point), ends, transitionSeconds, joules);
  }
}
