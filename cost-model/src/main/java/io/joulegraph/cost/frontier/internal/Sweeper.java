package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.Cost;
import io.joulegraph.cost.calculus.internal.Evaluator;
import io.joulegraph.cost.calculus.internal.Noise;
import io.joulegraph.cost.calculus.internal.Parallel;
import io.joulegraph.cost.calculus.internal.Series;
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
public final class Sweeper {
  private static final int MOST_CANDIDATES = 200_000;
  private static final int BATCH = 20_000;

  /** Sums that differ by less than this share differ by rounding alone. */
  private static final double ROUNDING = 1e-13;

  private final Evaluator evaluator = new Evaluator();
  private final Series series = new Series();

  /** The half-width of the intervals in standard deviations; zero to compare plain energies. */
  private final double multiplier;

  private Sweeper(double multiplier) {
    this.multiplier = multiplier;
  }

  private record Visit(Choices node, Surroundings surroundings) {}

  public static List<Candidate> exact(Choices root) {
    return new Sweeper(0).sweep(root, 0);
  }

  public static List<Candidate> cautious(Choices root, Confidence confidence) {
    return new Sweeper(confidence.multiplier()).sweep(root, 0);
  }

  public static List<Candidate> thin(Choices root, double errorBound) {
    return new Sweeper(0).sweep(root, errorBound);
  }

  private List<Candidate> sweep(Choices root, double errorBound) {
    List<Visit> visits = parentsFirst(root);
    // Each thinning multiplies the error. The joins share half of the bound; the last has the rest.
    int joins = visits.stream().mapToInt(visit -> Math.max(0, visit.node.parts.size() - 1)).sum();
    double half = StrictMath.log1p(errorBound) / 2;
    double tolerance = StrictMath.expm1(half / Math.max(1, joins));
    Deque<List<Candidate>> finished = new ArrayDeque<>();
    for (int i = visits.size() - 1; i >= 0; i--) {
      Visit visit = visits.get(i);
      finished.push(prune(candidates(visit, finished, tolerance), visit.surroundings, 0));
    }
    List<Candidate> frontier = prune(finished.pop(), Surroundings.NONE, StrictMath.expm1(half));
    if (frontier.isEmpty()) {
      throw new BadInputException(
          "the parts of an overlap have no operating point and static power in common; give each an option at the same");
    }
    return frontier;
  }

  private static List<Visit> parentsFirst(Choices root) {
    List<Visit> visits = new ArrayList<>();
    Deque<Visit> pending = new ArrayDeque<>(List.of(new Visit(root, Surroundings.NONE)));
    while (!pending.isEmpty()) {
      Visit visit = pending.pop();
      visits.add(visit);
      for (int i = visit.node.parts.size() - 1; i >= 0; i--) {
        Choices part = visit.node.parts.get(i);
        pending.push(new Visit(part, visit.surroundings.inside(visit.node, part)));
      }
    }
    return visits;
  }

  /**
   * The candidates of a node, whose parts' own are on top of {@code finished}, the first uppermost.
   */
  private List<Candidate> candidates(
      Visit visit, Deque<List<Candidate>> finished, double tolerance) {
    Choices node = visit.node;
    if (node.kind == Choices.Kind.ELEMENT) {
      return node.options.stream().map(option -> leaf(node.name, option)).toList();
    }
    List<Candidate> joined = finished.pop();
    if (node.kind == Choices.Kind.TIMELINE) {
      Device device = node.named.iterator().next();
      return joined.stream()
          .map(
              each ->
                  new Candidate(
                      each.term().on(device),
                      evaluator.on(device, each.cost()),
                      each.points(),
                      each.trail()))
          .toList();
    }
    for (int i = 1; i < node.parts.size(); i++) {
      Surroundings surroundings =
          i == node.parts.size() - 1 ? visit.surroundings : visit.surroundings.inside(node, node);
      boolean plain =
          node.kind == Choices.Kind.SEQUENCE
              && multiplier == 0
              && surroundings.equals(Surroundings.NONE)
              && node.devices() == 1;
      List<Candidate> next = finished.pop();
      joined =
          prune(
              plain
                  ? minkowski(joined, next, tolerance)
                  : pairs(node.kind, joined, next, surroundings),
              surroundings,
              tolerance);
    }
    return joined;
  }

  private Candidate leaf(String name, Option option) {
    Term leaf = Term.leaf(name, option.signature());
    Set<String> points =
        option.operatingPoint().isEmpty() ? Set.of() : Set.of(option.operatingPoint());
    return new Candidate(
        leaf, evaluator.cost(leaf), points, new Candidate.One(new Frontier.Choice(name, option)));
  }

  private List<Candidate> pairs(
      Choices.Kind kind,
      List<Candidate> firsts,
      List<Candidate> seconds,
      Surroundings surroundings) {
    List<Candidate> pairs = new ArrayList<>();
    int room = BATCH;
    for (Candidate first : firsts) {
      for (Candidate second : seconds) {
        Set<String> points = first.pointsWith(second);
        if (kind != Choices.Kind.OVERLAP
            || (points.size() <= 1
                && first.cost().power().with(second.cost().power(), 0).level())) {
          pairs.add(join(kind, first, second, points));
        }
      }
      if (pairs.size() > room) {
        pairs = prune(pairs, surroundings, 0);
        room = 2 * pairs.size() + BATCH;
      }
    }
    return pairs;
  }

  /** Walks the sums of two frontiers in order of time, and builds only those that will be kept. */
  private List<Candidate> minkowski(
      List<Candidate> firsts, List<Candidate> seconds, double tolerance) {
    record Sum(int first, Candidate second, double seconds) {}
    PriorityQueue<Sum> sums = new PriorityQueue<>(Comparator.comparingDouble(Sum::seconds));
    for (int i = 0; i < seconds.size() && !firsts.isEmpty(); i++) {
      sums.add(new Sum(0, seconds.get(i), firsts.get(0).seconds() + seconds.get(i).seconds()));
    }
    List<Candidate> kept = new ArrayList<>();
    double best = Double.POSITIVE_INFINITY;
    while (!sums.isEmpty()) {
      Sum sum = sums.remove();
      Candidate first = firsts.get(sum.first);
      double joules = first.joules() + sum.second.joules();
      if (joules * (1 + tolerance + ROUNDING) < best) {
        best = joules;
        kept.add(join(Choices.Kind.SEQUENCE, first, sum.second, first.pointsWith(sum.second)));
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

  private Candidate join(Choices.Kind kind, Candidate first, Candidate second, Set<String> points) {
    Candidate.Trail trail = new Candidate.Both(first.trail(), second.trail());
    List<Term> terms = List.of(first.term(), second.term());
    List<Cost> costs = List.of(first.cost(), second.cost());
    return switch (kind) {
      case OVERLAP ->
          new Candidate(new Term.Overlap(terms), Parallel.onOneDevice(costs), points, trail);
      case ACROSS_DEVICES ->
          new Candidate(
              new Term.AcrossDevices(terms), Parallel.acrossDevices(costs), points, trail);
      default -> new Candidate(new Term.Sequence(terms), series.of(terms, costs), points, trail);
    };
  }

  /** Keeps, fastest first, each candidate that beats all faster ones by more than the tolerance. */
  private List<Candidate> prune(
      List<Candidate> candidates, Surroundings surroundings, double tolerance) {
    Map<Object, Double> best = new HashMap<>();
    List<Candidate> kept = new ArrayList<>();
    for (Candidate candidate : fastestFirst(candidates)) {
      if (surroundings.overlapped() && !candidate.steady()) {
        continue;
      }
      Noise noise = candidate.cost().noise();
      double half =
          multiplier == 0
              ? 0
              : multiplier
                  * Math.sqrt(noise.energyVariance() + candidate.cost().energyShifts().variance());
      double centre =
          candidate.joules()
              + (multiplier == 0 ? 0 : noise.extraJoules())
              - surroundings.waitingWatts() * candidate.seconds();
      Object key = surroundings.key(candidate);
      if (centre - half + (tolerance + ROUNDING) * candidate.joules()
          < best.getOrDefault(key, Double.POSITIVE_INFINITY)) {
        kept.add(candidate);
        best.merge(key, centre + half, Math::min);
      }
    }
    requireRoom(kept);
    return kept;
  }

  private static void requireRoom(List<Candidate> kept) {
    if (kept.size() > MOST_CANDIDATES) {
      throw new BadInputException(
          "the frontier has more than "
              + MOST_CANDIDATES
              + " points; ask for a thin one, or a wider error bound");
    }
  }

  /** Among times that differ only by rounding, the cheapest comes first. */
  private static List<Candidate> fastestFirst(List<Candidate> candidates) {
    List<Candidate> sorted = new ArrayList<>(candidates);
    sorted.sort(Comparator.comparingDouble(Candidate::seconds));
    int from = 0;
    for (int i = 1; i <= sorted.size(); i++) {
      if (i == sorted.size()
          || sorted.get(i).seconds() > sorted.get(from).seconds() * (1 + ROUNDING)) {
        sorted.subList(from, i).sort(Comparator.comparingDouble(Candidate::joules));
        from = i;
      }
    }
    return sorted;
  }
}
