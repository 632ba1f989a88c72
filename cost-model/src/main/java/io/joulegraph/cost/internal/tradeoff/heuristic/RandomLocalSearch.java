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
public record RandomLocalSearch(TradeoffProblem problem, ParetoArchive archive, Random random) {
  private static final double MOST_TRIALS = 60_000;

  public void explore(Deadline timeLimit, double partOfLimit) {
    int trials = (int) Math.min(MOST_TRIALS, (problem.hasOverlaps ? 2e6 : 1e7) / problem.size);
    for (int trial = 0;
        trial < trials
            && timeLimit.allows("trying neighbours", (double) trial / trials, partOfLimit);
        trial++) {
      List<Solution> all = archive.all();
      // The fastest end has no relaxed optimum to guide it, so it is picked more often.
      int[] choice =
          all.isEmpty()
              ? anyChoice()
              : all.get(random.nextInt(8) == 0 ? 0 : random.nextInt(all.size())).choice();
      int task = mutate(choice);
      while (random.nextInt(3) == 0) {
        mutate(choice);
      }
      archive.offerRepaired(choice, task);
    }
  }

  private int[] anyChoice() {
    return Arrays.stream(problem.options)
        .mapToInt(options -> random.nextInt(options.length))
        .toArray();
  }

  /** Changes one task, and sometimes moves its neighbours on the stream to its operating point. */
  private int mutate(int[] choice) {
    int task = random.nextInt(problem.size);
    int count = problem.options[task].length;
    choice[task] =
        random.nextBoolean()
            ? random.nextInt(count)
            : Math.floorMod(choice[task] + (random.nextBoolean() ? 1 : -1), count);
    int point = problem.options[task][choice[task]].point();
    if (problem.hasTransitions && point != TaskOption.ANY && random.nextBoolean()) {
      int[] stream = problem.streams[problem.streamOf[task]];
      int at = Arrays.binarySearch(stream, task);
      int reach = 1 + random.nextInt(1 + random.nextInt(stream.length));
      for (int i = Math.max(0, at - random.nextInt(reach));
          i < Math.min(stream.length, at + reach);
          i++) {
        TaskOption[] options = problem.options[stream[i]];
        for (int option = 0;
            option < options.length && options[choice[stream[i]]].point() != point;
            option++) {
          choice[stream[i]] = options[option].point() == point ? option : choice[stream[i]];
        }
      }
    }
    return task;
  }
}
