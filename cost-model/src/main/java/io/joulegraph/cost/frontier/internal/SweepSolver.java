package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.NoiseMoments;
import io.joulegraph.cost.calculus.internal.ParallelComposition;
import io.joulegraph.cost.calculus.internal.SequentialComposition;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.calculus.internal.TermEvaluator;
import io.joulegraph.cost.frontier.Frontier;
import io.joulegraph.cost.schedule.Option;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;

/**
 * Combines the candidates of a sweep two parts at a time. In a plain sequence that is the Minkowski
 * sum of frontiers. Beneath a parallel operator it equals the full sweep, since {@link
 * Surroundings} lets a candidate go only if it would lose even after any wait.
 */
public final class SweepSolver {
  private static final int MOST_CANDIDATES = 200_000;
  private static final int BATCH = 20_000;

  /** Sums that differ by less than this share differ by rounding alone. */
  private static final double ROUNDING = 1e-13;

  private final TermEvaluator evaluator = new TermEvaluator();
  private final SequentialComposition series = new SequentialComposition();

  /** The half-width of the intervals in standard deviations; zero to compare plain energies. */
  private final double multiplier;

  private SweepSolver(double multiplier) {
    this.multiplier = multiplier;
  }

  private record Visit(SweepNode node, DominanceRule context) {}

  public static List<SweepCandidate> exact(SweepNode root) {
    return new SweepSolver(0).sweep(root, 0);
  }

  public static List<SweepCandidate> cautious(SweepNode root, Confidence confidence) {
    return new SweepSolver(confidence.multiplier()).sweep(root, 0);
  }

  public static List<SweepCandidate> thin(SweepNode root, double errorBound) {
    return new SweepSolver(0).sweep(root, errorBound);
  }

  private List<SweepCandidate> sweep(SweepNode root, double errorBound) {
    List<Visit> visits = parentsFirst(root);
    // Each thinning multiplies the error. The joins share half of the bound; the last has the rest.
    int joins = visits.stream().mapToInt(visit -> Math.max(0, visit.node.parts.size() - 1)).sum();
    double half = StrictMath.log1p(errorBound) / 2;
    double tolerance = StrictMath.expm1(half / Math.max(1, joins));
    Deque<List<SweepCandidate>> finished = new ArrayDeque<>();
    for (int i = visits.size() - 1; i >= 0; i--) {
      Visit visit = visits.get(i);
      finished.push(prune(candidates(visit, finished, tolerance), visit.context, 0));
    }
    List<SweepCandidate> frontier =
        prune(finished.pop(), DominanceRule.NONE, StrictMath.expm1(half));
    if (frontier.isEmpty()) {
      throw new BadInputException(
          "the parts of an overlap have no operating point and static power in common; give each an option at the same");
    }
    return frontier;
  }

  private static List<Visit> parentsFirst(SweepNode root) {
    List<Visit> visits = new ArrayList<>();
    Deque<Visit> pending = new ArrayDeque<>(List.of(new Visit(root, DominanceRule.NONE)));
    while (!pending.isEmpty()) {
      Visit visit = pending.pop();
      visits.add(visit);
      for (int i = visit.node.parts.size() - 1; i >= 0; i--) {
        SweepNode part = visit.node.parts.get(i);
        pending.push(new Visit(part, visit.context.inside(visit.node, part)));
      }
    }
    return visits;
  }

  /**
   * The candidates of a node, whose parts' own are on top of {@code finished}, the first uppermost.
   */
  private List<SweepCandidate> candidates(
      Visit visit, Deque<List<SweepCandidate>> finished, double tolerance) {
    SweepNode node = visit.node;
    if (node.kind == SweepNode.Kind.ELEMENT) {
      return node.options.stream().map(option -> leaf(node.name, option)).toList();
    }
    List<SweepCandidate> joined = finished.pop();
    if (node.kind == SweepNode.Kind.TIMELINE) {
      Device device = node.named.iterator().next();
      return joined.stream()
          .map(
              each ->
                  new SweepCandidate(
                      each.term().on(device),
                      evaluator.on(device, each.cost()),
                      each.points(),
                      each.trail()))
          .toList();
    }
    for (int i = 1; i < node.parts.size(); i++) {
      DominanceRule context =
          i == node.parts.size() - 1 ? visit.context : visit.context.inside(node, node);
      boolean plain =
          node.kind == SweepNode.Kind.SEQUENCE
              && multiplier == 0
              && context.equals(DominanceRule.NONE)
              && node.devices() == 1;
      List<SweepCandidate> next = finished.pop();
      joined =
          prune(
              plain ? minkowski(joined, next, tolerance) : pairs(node.kind, joined, next, context),
              context,
              tolerance);
    }
    return joined;
  }

  private SweepCandidate leaf(String name, Option option) {
    Term leaf = Term.leaf(name, option.signature());
    Set<String> points =
        option.operatingPoint().isEmpty() ? Set.of() : Set.of(option.operatingPoint());
    return new SweepCandidate(
        leaf,
        evaluator.cost(leaf),
        points,
        new SweepCandidate.One(new Frontier.Choice(name, option)));
  }

  private List<SweepCandidate> pairs(
      SweepNode.Kind kind,
      List<SweepCandidate> firsts,
      List<SweepCandidate> seconds,
      DominanceRule context) {
    List<SweepCandidate> pairs = new ArrayList<>();
    int room = BATCH;
    for (SweepCandidate first : firsts) {
      for (SweepCandidate second : seconds) {
        Set<String> points = first.pointsWith(second);
        if (kind != SweepNode.Kind.OVERLAP
            || (points.size() <= 1
                && first.cost().power().with(second.cost().power(), 0).level())) {
          pairs.add(join(kind, first, second, points));
        }
      }
      if (pairs.size() > room) {
        pairs = prune(pairs, context, 0);
        room = 2 * pairs.size() + BATCH;
      }
    }
    return pairs;
  }

  /** Walks the sums of two frontiers in order of time, and builds only those that will be kept. */
  private List<SweepCandidate> minkowski(
      List<SweepCandidate> firsts, List<SweepCandidate> seconds, double tolerance) {
    record Sum(int first, SweepCandidate second, double seconds) {}
    PriorityQueue<Sum> sums = new PriorityQueue<>(Comparator.comparingDouble(Sum::seconds));
    for (int i = 0; i < seconds.size() && !firsts.isEmpty(); i++) {
      sums.add(new Sum(0, seconds.get(i), firsts.get(0).seconds() + seconds.get(i).seconds()));
    }
    List<SweepCandidate> kept = new ArrayList<>();
    double best = Double.POSITIVE_INFINITY;
    while (!sums.isEmpty()) {
      Sum sum = sums.remove();
      SweepCandidate first = firsts.get(sum.first);
      double joules = first.joules() + sum.second.joules();
      if (joules * (1 + tolerance + ROUNDING) < best) {
        best = joules;
        kept.add(join(SweepNode.Kind.SEQUENCE, first, sum.second, first.pointsWith(sum.second)));
        requireRoom(kept);
      }
      if (sum.first + 1 < firsts.size()) {
        sums.add(
            new Sum(
                sum.first + 1,
                sum.second,
                firsts.get(sum.first + 1).seconds() + sum.second.seconds()));
      }
    }
    return kept;
  }

  private SweepCandidate join(
      SweepNode.Kind kind, SweepCandidate first, SweepCandidate second, Set<String> points) {
    SweepCandidate.Trail trail = new SweepCandidate.Both(first.trail(), second.trail());
    List<Term> terms = List.of(first.term(), second.term());
    List<TermCost> costs = List.of(first.cost(), second.cost());
    return switch (kind) {
      case OVERLAP ->
          new SweepCandidate(
              new Term.Overlap(terms), ParallelComposition.onOneDevice(costs), points, trail);
      case ACROSS_DEVICES ->
          new SweepCandidate(
              new Term.AcrossDevices(terms),
              ParallelComposition.acrossDevices(costs),
              points,
              trail);
      default ->
          new SweepCandidate(new Term.Sequence(terms), series.of(terms, costs), points, trail);
    };
  }

  /** Keeps, fastest first, each candidate that beats all faster ones by more than the tolerance. */
  private List<SweepCandidate> prune(
      List<SweepCandidate> candidates, DominanceRule context, double tolerance) {
    Map<Object, Double> best = new HashMap<>();
    List<SweepCandidate> kept = new ArrayList<>();
    for (SweepCandidate candidate : fastestFirst(candidates)) {
      if (context.overlapped() && !candidate.steady()) {
        continue;
      }
      NoiseMoments noise = candidate.cost().noise();
      double half =
          multiplier == 0
              ? 0
              : multiplier
                  * Math.sqrt(noise.energyVariance() + candidate.cost().energyShifts().variance());
      double centre =
          candidate.joules()
              + (multiplier == 0 ? 0 : noise.extraJoules())
              - context.waitingWatts() * candidate.seconds();
      Object key = context.key(candidate);
      if (centre - half + (tolerance + ROUNDING) * candidate.joules()
          < best.getOrDefault(key, Double.POSITIVE_INFINITY)) {
        kept.add(candidate);
        best.merge(key, centre + half, Math::min);
      }
    }
    requireRoom(kept);
    return kept;
  }

  private static void requireRoom(List<SweepCandidate> kept) {
    if (kept.size() > MOST_CANDIDATES) {
      throw new BadInputException(
          "the frontier has more than "
              + MOST_CANDIDATES
              + " points; ask for a thin one, or a wider error bound");
    }
  }

  /** Among times that differ only by rounding, the cheapest comes first. */
  private static List<SweepCandidate> fastestFirst(List<SweepCandidate> candidates) {
    List<SweepCandidate> sorted = new ArrayList<>(candidates);
    sorted.sort(Comparator.comparingDouble(SweepCandidate::seconds));
    int from = 0;
    for (int i = 1; i <= sorted.size(); i++) {
      if (i == sorted.size()
          || sorted.get(i).seconds() > sorted.get(from).seconds() * (1 + ROUNDING)) {
        sorted.subList(from, i).sort(Comparator.comparingDouble(SweepCandidate::joules));
        from = i;
      }
    }
    return sorted;
  }
}
