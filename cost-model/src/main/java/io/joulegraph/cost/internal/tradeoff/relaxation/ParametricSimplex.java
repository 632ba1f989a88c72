package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The linear relaxation at every deadline, in one sweep from slow to fast. Its dual is a flow of
 * prices along critical paths, so this is a parametric network simplex: raise the flow along the
 * tree's path to the sink until an arc meets a corner of its hull, then move everything beyond that
 * arc earlier until another arc becomes tight.
 *
 * <p>Node 0 is the start, each task has a node for its start and one for its end, and the last is
 * the makespan. Arc i is task i, and the rest are dependencies.
 */
public final class ParametricSimplex {
  /** A step takes time in proportion to the tasks, and there are a few for each corner. */
  private static final double CORNERS_TIMES_TASKS_SQUARED = 2e8;

  /** Random delays of this share of the makespan break ties, so that no step is ever repeated. */
  private static final double JITTER = 1e-12;

  private final TradeoffProblem problem;
  private final int sink;
  private final int[] from;
  private final int[] to;
  private final ArcCost[] hull;
  private final double[] time;
  private final double[] flow;

  /** A tree arc lasts as long as this corner; any other lies between it and the one before. */
  private final int[] corner;

  private final SpanningTree tree;
  private int arcs;
  private double totalFlow;

  // The latest pivot: the node below the arc that leaves the tree, and the arc that enters it.

  private int cutNode;
  private int entering;

  public ParametricSimplex(TradeoffProblem problem, double fastestSeconds) {
    this.problem = problem;
    sink = 2 * problem.size + 1;
    int most = 2 * problem.size + problem.firstEdge[problem.size];
    from = new int[most];
    to = new int[most];
    hull = new ArcCost[most];
    flow = new double[most];
    corner = new int[most];
    time = new double[sink + 1];
    link(JITTER * fastestSeconds);
    int[] parent = new int[sink + 1];
    int[] parentArc = new int[sink + 1];
    Arrays.fill(time, 1, time.length, -1);
    int[] byHead =
        IntStream.range(0, arcs)
            .boxed()
            .sorted(Comparator.comparingInt(arc -> to[arc]))
            .mapToInt(arc -> arc)
            .toArray();
    for (int arc : byHead) {
      if (time[from[arc]] + hull[arc].seconds[0] > time[to[arc]]) {
        time[to[arc]] = time[from[arc]] + hull[arc].seconds[0];
        parent[to[arc]] = from[arc];
        parentArc[to[arc]] = arc;
      }
    }
    tree = new SpanningTree(parent, parentArc);
  }

  private void link(double jitter) {
    int corners = (int) Math.max(4, CORNERS_TIMES_TASKS_SQUARED / problem.size / problem.size);
    for (int task = 0; task < problem.size; task++) {
      add(2 * task + 1, 2 * task + 2, ArcCost.of(problem.options[task], corners));
    }
    Random random = new Random(0);
    for (int task = 0; task < problem.size; task++) {
      for (int later : problem.after[task]) {
        double delay = later == problem.size ? 0 : problem.delay[later];
        add(2 * task + 2, 2 * later + 1, new ArcCost(delay + jitter * random.nextDouble()));
      }
    }
    for (int task = 0; task < problem.size; task++) {
      if (problem.before[task].length == 0) {
        add(0, 2 * task + 1, new ArcCost(problem.delay[task] + jitter * random.nextDouble()));
      }
    }
  }

  private void add(int tail, int head, ArcCost lengths) {
    from[arcs] = tail;
    to[arcs] = head;
    hull[arcs++] = lengths;
  }

  public double makespan() {
    return time[sink];
  }

  /** The optimum with the least energy of all, or nothing if time ran out before it was reached. */
  public Optional<RelaxedSolution> cheapest(Predicate<ParametricSimplex> proceed) {
    while (push(problem.idleWatts - totalFlow)) {
      if (!proceed.test(this)) {
        return Optional.empty();
      }
      shift(room());
    }
    totalFlow = problem.idleWatts;
    return Optional.of(snapshot(0));
  }

  /**
   * Goes on from {@link #cheapest} to the fastest schedule.
   *
   * @param deadlines in descending order; those that cannot be met share the fastest optimum
   */
  public List<RelaxedSolution> optima(double[] deadlines, Predicate<ParametricSimplex> proceed) {
    List<RelaxedSolution> optima = new ArrayList<>();
    while (proceed.test(this) && push(Double.POSITIVE_INFINITY)) {
      double room = room();
      while (optima.size() < deadlines.length && deadlines[optima.size()] >= time[sink] - room) {
        optima.add(snapshot(Math.max(0, time[sink] - deadlines[optima.size()])));
      }
      shift(room);
    }
    optima.add(snapshot(0));
    return optima;
  }

  /** Raises the flow by at most that much, and says whether an arc met a corner first. */
  private boolean push(double most) {
    double amount = most;
    cutNode = -1;
    for (int node = sink; node != 0; node = tree.parent[node]) {
      int arc = tree.arc[node];
      double[] limits = hull[arc].fromWatts;
      double left =
          to[arc] == node ? limits[corner[arc] + 1] - flow[arc] : flow[arc] - limits[corner[arc]];
      if (left < amount) {
        amount = left;
        cutNode = node;
      }
    }
    if (amount > 0 && amount < Double.POSITIVE_INFINITY) {
      totalFlow += amount;
      for (int node = sink; node != 0; node = tree.parent[node]) {
        flow[tree.arc[node]] += to[tree.arc[node]] == node ? amount : -amount;
      }
    }
    if (cutNode >= 0) {
      int arc = tree.arc[cutNode];
      corner[arc] += to[arc] == cutNode ? 1 : 0;
      flow[arc] = hull[arc].fromWatts[corner[arc]];
    }
    return cutNode >= 0;
  }

  /** The ratio test: how much earlier the nodes beyond the cut can be, and which arc stops them. */
  private double room() {
    int[] position = tree.position;
    int[] tails = from;
    int[] heads = to;
    int first = position[cutNode];
    int last = first + tree.size[cutNode] - 1;
    double least = Double.POSITIVE_INFINITY;
    for (int arc = 0, count = arcs; arc < count; arc++) {
      int tail = position[tails[arc]];
      int head = position[heads[arc]];
      // Each is negative for a node outside the range.
      int tailInside = (tail - first) | (last - tail);
      int headInside = (head - first) | (last - head);
      if ((tailInside ^ headInside) < 0 && (headInside >= 0 || corner[arc] > 0)) {
        double length = time[heads[arc]] - time[tails[arc]];
        double[] seconds = hull[arc].seconds;
        double room =
            headInside >= 0 ? length - seconds[corner[arc]] : seconds[corner[arc] - 1] - length;
        if (room < least) {
          least = room;
          entering = arc;
        }
      }
    }
    return Math.max(0, least);
  }

  private void shift(double seconds) {
    int[] order = tree.order;
    for (int i = tree.position[cutNode], end = i + tree.size[cutNode]; i < end; i++) {
      time[order[i]] -= seconds;
    }
    boolean inward = isBeyondCut(to[entering]);
    corner[entering] -= inward ? 0 : 1;
    if (entering != tree.arc[cutNode]) {
      int inner = inward ? to[entering] : from[entering];
      tree.reattach(cutNode, inner, inward ? from[entering] : to[entering], entering);
    }
  }

  private boolean isBeyondCut(int node) {
    int offset = cutNode < 0 ? -1 : tree.position[node] - tree.position[cutNode];
    return offset >= 0 && offset < tree.size[cutNode];
  }

  /**
   * The optimum after that much of the coming shift. Its bound uses every option, since a hull may
   * have been cut down.
   */
  private RelaxedSolution snapshot(double shift) {
    RelaxedSolution relaxed = new RelaxedSolution(time[sink] - shift, problem);
    System.arraycopy(flow, problem.size, relaxed.edgeWatts, 0, relaxed.edgeWatts.length);
    double joules = problem.leastTransitionJoules;
    for (int task = 0; task < problem.size; task++) {
      double start = time[from[task]] - (isBeyondCut(from[task]) ? shift : 0);
      double end = time[to[task]] - (isBeyondCut(to[task]) ? shift : 0);
      relaxed.seconds[task] = Math.min(end - start, hull[task].seconds[0]);
      relaxed.watts[task] = flow[task];
      double least = Double.POSITIVE_INFINITY;
      for (TaskOption option : problem.options[task]) {
        double priced = option.joules() + flow[task] * option.seconds();
        least = priced < least ? priced : least;
      }
      joules += least + flow[task] * problem.delay[task];
    }
    relaxed.totalWatts = totalFlow;
    relaxed.interceptJoules = joules;
    return relaxed;
  }
}
