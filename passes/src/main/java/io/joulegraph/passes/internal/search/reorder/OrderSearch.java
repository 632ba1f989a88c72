package io.joulegraph.passes.internal.search.reorder;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.passes.internal.analysis.MainGraphDependencies;
import io.joulegraph.passes.internal.analysis.Precedence;
import io.joulegraph.passes.internal.execute.context.KernelContext;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoublePredicate;
import java.util.stream.IntStream;

/**
 * Finds a cheap legal order of a main graph's nodes. Its effort is counted in elements priced, not
 * in time, so it ends at the same order on any machine.
 */
public final class OrderSearch {
  /** Every order is priced where that takes no more elements than this. */
  private static final int EXHAUSTIVE_ELEMENTS = 60_000;

  /** What the last descent, under all mechanisms, may price. */
  private static final int POLISH_ELEMENTS = 20_000;

  /** A smaller share of the energy is within the tolerance of the steady state. */
  private static final double LEAST_SHARE = 1e-6;

  /** How much of the orders a search saw. */
  public enum Coverage {
    ONLY_ORDER,
    EVERY_ORDER,
    SOME_ORDERS,
    /** Whether ONNX Runtime accepts a name that a subgraph reuses turns on the nodes' order. */
    NAMES_REUSED
  }

  /**
   * What a search found.
   *
   * @param places those of the main graph's nodes, in a cheaper order; empty if it found none
   */
  public record Result(List<Integer> places, Coverage coverage) {}

  private final MovableNodes blocks;
  private final Precedence precedence;
  private final KernelContext context;
  private final Regime regime;
  private final Deadline deadline;
  private final int[] given;
  private final double givenJoules;
  private int[] best;
  private double bestJoules;
  private long priced;

  private OrderSearch(
      MovableNodes blocks, KernelContext context, Regime regime, Deadline deadline) {
    this.blocks = blocks;
    this.context = context;
    this.regime = regime;
    this.deadline = deadline;
    precedence = blocks.precedence();
    given = IntStream.range(0, precedence.size()).toArray();
    best = given;
    givenJoules = context.environment().energyJoules(context.activities(), regime);
    bestJoules = givenJoules;
  }

  /** The context must be the program's, and the program the graph's, not fused. */
  public static Result run(
      Graph graph,
      LoweredProgram program,
      KernelContext context,
      Gpu gpu,
      Regime regime,
      Deadline deadline) {
    if (MainGraphDependencies.reusesNames(graph)) {
      return new Result(List.of(), Coverage.NAMES_REUSED);
    }
    return new OrderSearch(new MovableNodes(graph, program, context), context, regime, deadline)
        .search(gpu);
  }

  private Result search(Gpu gpu) {
    int most = Math.max(1, EXHAUSTIVE_ELEMENTS / Math.max(1, context.activities().size()));
    List<int[]> all = new ArrayList<>();
    boolean few =
        precedence.everyOrder(
            order -> {
              all.add(order.clone());
              return all.size() <= most;
            });
    if (few) {
      for (int i = 1; i < all.size() && deadline.allows("orders", (double) i / all.size()); i++) {
        offer(all.get(i));
      }
    } else {
      descend(new CacheWindow(blocks, Hardware.of(gpu)));
    }
    boolean saves = bestJoules < givenJoules * (1 - LEAST_SHARE);
    List<Integer> found =
        saves ? Arrays.stream(blocks.nodeOrder(best)).boxed().toList() : List.of();
    if (!few || deadline.cutShort()) {
      return new Result(found, Coverage.SOME_ORDERS);
    }
    return new Result(found, all.size() == 1 ? Coverage.ONLY_ORDER : Coverage.EVERY_ORDER);
  }

  private void descend(CacheWindow window) {
    double least = givenJoules * LEAST_SHARE / given.length;
    for (int[] start : List.of(precedence.depthFirst(), precedence.onDemand())) {
      if (deadline.allows("first orders", 0)) {
        offer(start);
      }
    }
    for (int[] start : Arrays.equals(best, given) ? List.of(given) : List.of(best, given)) {
      offer(
          SwapDescent.from(
              start, precedence, window, least, done -> deadline.allows("swaps", done)));
    }
    long until = priced + POLISH_ELEMENTS;
    DoublePredicate goOn = done -> priced < until && deadline.allows("last swaps", done);
    SwapDescent.Judge whole = (order, from, to) -> joules(order);
    offer(SwapDescent.from(best, precedence, whole, givenJoules * LEAST_SHARE, goOn));
  }

  private void offer(int[] order) {
    if (!Arrays.equals(order, best) && !Arrays.equals(order, given)) {
      double joules = joules(order);
      if (joules < bestJoules) {
        best = order;
        bestJoules = joules;
      }
    }
  }

  private double joules(int[] order) {
    List<Activity> all = context.activities();
    List<Activity> sequence = new ArrayList<>(all.size());
    for (int block : order) {
      sequence.addAll(blocks.activities(block));
    }
    sequence.addAll(all.subList(sequence.size(), all.size()));
    priced += all.size();
    return context.environment().energyJoules(sequence, regime);
  }
}
