package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.frontier.Frontier;
import io.joulegraph.cost.frontier.Sweep;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.schedule.Option;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;

/**
 * Finds the exact frontier of a series-parallel DAG with the frontier algebra of {@link Sweep}.
 *
 * <p>The idle draw depends on the makespan alone. So the sweep leaves it out and composes each
 * option's energy above idle, and the archive adds it back and drops what it makes dominated.
 */
final class SeriesParallelSolver {
  private final TradeoffProblem problem;

  /** The transitive predecessors of each task. */
  private final BitSet[] ancestors;

  private SeriesParallelSolver(TradeoffProblem problem) {
    this.problem = problem;
    ancestors = new BitSet[problem.size];
    for (int task = 0; task < problem.size; task++) {
      ancestors[task] = new BitSet();
      for (int earlier : problem.before[task]) {
        ancestors[task].set(earlier);
        ancestors[task].or(ancestors[earlier]);
      }
    }
  }

  /**
   * Makes the archive the exact frontier and returns true, unless the DAG is large or not
   * series-parallel, its tasks' costs do not simply add, or a frontier grows past that many points.
   */
  static boolean complete(TradeoffProblem problem, ParetoArchive archive, int mostPoints) {
    if (problem.hasTransitions || problem.hasOverlaps || !problem.isSmall()) {
      return false;
    }
    Optional<Frontier> frontier =
        new SeriesParallelSolver(problem)
            .decompose(IntStream.range(0, problem.size).boxed().toList())
            .flatMap(sweep -> sweep.frontierOfAtMost(mostPoints));
    for (Frontier.Point point : frontier.map(Frontier::points).orElse(List.of())) {
      int[] choice = new int[problem.size];
      for (Frontier.Choice each : point.choices()) {
        choice[Integer.parseInt(each.element())] = Integer.parseInt(each.option().label());
      }
      archive.offer(choice);
    }
    return frontier.isPresent();
  }

  /** Splits tasks, given in topological order, in series or else in parallel. */
  private Optional<Sweep> decompose(List<Integer> tasks) {
    if (tasks.size() == 1) {
      return Optional.of(element(tasks.get(0)));
    }
    // The tasks from the cut on must each have all those before it as ancestors.
    int common = tasks.size();
    for (int cut = tasks.size() - 1; cut > 0; cut--) {
      BitSet own = ancestors[tasks.get(cut)];
      common = Math.min(common, (int) tasks.stream().takeWhile(own::get).count());
      if (common == cut) {
        return join(Sweep::sequence, tasks.subList(0, cut), tasks.subList(cut, tasks.size()));
      }
    }
    List<Integer> component = new ArrayList<>(tasks.subList(0, 1));
    List<Integer> others = new ArrayList<>(tasks.subList(1, tasks.size()));
    for (int i = 0; i < component.size(); i++) {
      int task = component.get(i);
      others.stream()
          .filter(other -> ancestors[task].get(other) || ancestors[other].get(task))
          .forEach(component::add);
      others.removeAll(component);
    }
    Collections.sort(component);
    return others.isEmpty() ? Optional.empty() : join(Sweep::acrossDevices, component, others);
  }

  private Optional<Sweep> join(
      BinaryOperator<Sweep> operator, List<Integer> first, List<Integer> second) {
    return decompose(first).flatMap(one -> decompose(second).map(two -> operator.apply(one, two)));
  }

  /** Named and labelled by number. Energies count from the cheapest, which may be below idle. */
  private Sweep element(int task) {
    List<Option> options = new ArrayList<>();
    for (TaskOption option : problem.options[task]) {
      double seconds = problem.delay[task] + option.seconds();
      double joules = option.joules() - problem.leastJoules[task];
      options.add(Option.of(Integer.toString(options.size()), Signature.of(0, seconds, joules)));
    }
    return Sweep.element(Integer.toString(task), options);
  }
}
