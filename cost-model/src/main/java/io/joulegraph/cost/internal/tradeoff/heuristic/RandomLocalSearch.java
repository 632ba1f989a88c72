package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.Solution;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Tries random changes to the choices of an archive, each priced in full. It is slow, but it sees
 * what the relaxation cannot: transitions, overlaps, and points above the hull.
 */
public final class RandomLocalSearch {
  private static final double MOST_TRIALS = 60_000;

  private final TradeoffProblem menu;
  private final ParetoArchive archive;
  private final Random random;

  public RandomLocalSearch(TradeoffProblem menu, ParetoArchive archive, Random random) {
    this.menu = menu;
    this.archive = archive;
    this.random = random;
  }

  public void explore(Deadline timeLimit, double partOfLimit) {
    int trials = (int) Math.min(MOST_TRIALS, (menu.entangled ? 2e6 : 1e7) / menu.size);
    for (int trial = 0;
        trial < trials
            && timeLimit.allows("trying neighbours", (double) trial / trials, partOfLimit);
        trial++) {
      List<Solution> all = archive.all();
      // The fastest end has no relaxed optimum to guide it, so it gets more than its share.
      int[] choice =
          all.isEmpty()
              ? anyChoice()
              : all.get(random.nextInt(8) == 0 ? 0 : random.nextInt(all.size())).choice();
      int task = change(choice);
      while (random.nextInt(3) == 0) {
        change(choice);
      }
      archive.offerReconciled(choice, task);
    }
  }

  private int[] anyChoice() {
    return Arrays.stream(menu.ways).mapToInt(ways -> random.nextInt(ways.length)).toArray();
  }

  /** Changes a task, and at times takes those that follow on its stream to the same point. */
  private int change(int[] choice) {
    int task = random.nextInt(menu.size);
    int count = menu.ways[task].length;
    choice[task] =
        random.nextBoolean()
            ? random.nextInt(count)
            : Math.floorMod(choice[task] + (random.nextBoolean() ? 1 : -1), count);
    int point = menu.ways[task][choice[task]].point();
    if (menu.switches && point != TaskOption.ANY && random.nextBoolean()) {
      int[] stream = menu.streams[menu.streamOf[task]];
      int at = Arrays.binarySearch(stream, task);
      int reach = 1 + random.nextInt(1 + random.nextInt(stream.length));
      for (int i = Math.max(0, at - random.nextInt(reach));
          i < Math.min(stream.length, at + reach);
          i++) {
        TaskOption[] ways = menu.ways[stream[i]];
        for (int way = 0; way < ways.length && ways[choice[stream[i]]].point() != point; way++) {
          choice[stream[i]] = ways[way].point() == point ? way : choice[stream[i]];
        }
      }
    }
    return task;
  }
}
