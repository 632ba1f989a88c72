package io.joulegraph.cost.frontier.internal;

import io.joulegraph.cost.BadInputException;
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
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;

/**
 * Combines the candidates of a sweep two parts at a time. In a plain sequence that is the Minkowski
 * sum of frontiers. Beneath a parallel operator it equals the full sweep, since {@link
 * DominanceRule} prunes a candidate only if it would lose however long it then had to wait.
 */
public final class SweepSolver {
  /** Pairs are pruned whenever this many more have been formed. */
  private static final int BATCH = 20_000;

  /** Sums that differ by less than this share differ by rounding alone. */
  private static final double ROUNDING = 1e-13;

  private final TermEvaluator evaluator = new TermEvaluator();
  private final SequentialComposition sequential = new SequentialComposition();

  /** The half-width of the intervals in standard deviations; zero to compare plain energies. */
  private final double multiplier;

  private final int mostCandidates;
  private final Map<Term, Frontier.Choice> choicesByLeaf = new IdentityHashMap<>();
  private boolean overflowed;

  public SweepSolver(double multiplier, int mostCandidates) {
    this.multiplier = multiplier;
    this.mostCandidates = mostCandidates;
  }

  private record Visit(SweepNode node, DominanceRule rule) {}

  /** The choice that each leaf of the candidates' terms stands for, by identity. */
  public Map<Term, Frontier.Choice> choicesByLeaf() {
    return choicesByLeaf;
  }

  /** The frontier, fastest first, or nothing if any part has too many candidates. */
  public Optional<List<SweepCandidate>> solve(SweepNode root, double errorBound) {
    List<Visit> visits = parentsFirst(root);
    // Each thinning multiplies the error. The joins share half of the bound; the last has the rest.
    int joins = visits.stream().mapToInt(visit -> Math.max(0, visit.node.parts().size() - 1)).sum();
    double half = StrictMath.log1p(errorBound) / 2;
    double tolerance = StrictMath.expm1(half / Math.max(1, joins));
    Deque<List<SweepCandidate>> finished = new ArrayDeque<>();
    for (int i = visits.size() - 1; i >= 0; i--) {
      Visit visit = visits.get(i);
      finished.push(prune(candidates(visit, finished, tolerance), visit.rule, 0));
    }
    List<SweepCandidate> frontier =
        prune(finished.pop(), DominanceRule.NONE, StrictMath.expm1(half));
    if (frontier.isEmpty() && !overflowed) {
      throw new BadInputException(
          "the parts of an overlap have no operating point and static power in common; give each an option at the same");
    }
    return overflowed ? Optional.empty() : Optional.of(frontier);
  }

  private static List<Visit> parentsFirst(SweepNode root) {
    List<Visit> visits = new ArrayList<>();
    Deque<Visit> pending = new ArrayDeque<>(List.of(new Visit(root, DominanceRule.NONE)));
    while (!pending.isEmpty()) {
      Visit visit = pending.pop();
      visits.add(visit);
      for (int i = visit.node.parts().size() - 1; i >= 0; i--) {
        SweepNode part = visit.node.parts().get(i);
        pending.push(new Visit(part, visit.rule.inside(visit.node, part)));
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
    if (node.kind() == SweepNode.Kind.ELEMENT) {
      return node.options().stream().map(option -> leaf(node.name(), option)).toList();
    }
    List<SweepCandidate> joined = finished.pop();
    if (node.kind() == SweepNode.Kind.TIMELINE) {
      Device device = node.named().iterator().next();
      return joined.stream().map(each -> each.on(device, evaluator)).toList();
    }
    for (int i = 1; i < node.parts().size(); i++) {
      DominanceRule rule =
          i == node.parts().size() - 1 ? visit.rule : visit.rule.inside(node, node);
      boolean additive = multiplier == 0 && rule.isPlainPareto(node);
      List<SweepCandidate> next = finished.pop();
      List<SweepCandidate> all =
          additive && node.kind() == SweepNode.Kind.SEQUENCE
              ? minkowski(joined, next, tolerance)
              : pairs(node.kind(), joined, next, rule, additive && node.drawsNothing());
      joined = prune(all, rule, tolerance);
    }
    return joined;
  }

  private SweepCandidate leaf(String name, Option option) {
    Term leaf = Term.leaf(name, option.signature());
    Set<String> points =
        option.operatingPoint().isEmpty() ? Set.of() : Set.of(option.operatingPoint());
    choicesByLeaf.put(leaf, new Frontier.Choice(name, option));
    return new SweepCandidate(leaf, evaluator.cost(leaf), points);
  }

  /**
   * Joins each candidate of one part with each of the other.
   *
   * @param waitingIsFree whether the faster of two parallel parts should always use its slack, so
   *     that only the slowest candidate that fits is worth joining
   */
  private List<SweepCandidate> pairs(
      SweepNode.Kind kind,
      List<SweepCandidate> firsts,
      List<SweepCandidate> seconds,
      DominanceRule rule,
      boolean waitingIsFree) {
    List<SweepCandidate> pairs = new ArrayList<>();
    int room = BATCH;
    for (int i = 0; i < firsts.size() && !overflowed; i++) {
      SweepCandidate first = firsts.get(i);
      for (int j = 0; j < seconds.size(); j++) {
        SweepCandidate second = seconds.get(j);
        if (waitingIsFree && (fits(firsts, i + 1, second) || fits(seconds, j + 1, first))) {
          continue;
        }
        Set<String> points = first.pointsWith(second);
        if (kind != SweepNode.Kind.OVERLAP
            || (points.size() <= 1
                && first.cost().power().with(second.cost().power(), 0).isUniform())) {
          pairs.add(join(kind, first, second, points));
        }
      }
      if (pairs.size() > room) {
        pairs = prune(pairs, rule, 0);
        room = 2 * pairs.size() + BATCH;
      }
    }
    return pairs;
  }

  private static boolean fits(List<SweepCandidate> candidates, int index, SweepCandidate beside) {
    return index < candidates.size() && candidates.get(index).seconds() <= beside.seconds();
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
    while (!sums.isEmpty() && !overflowed) {
      Sum sum = sums.remove();
      SweepCandidate first = firsts.get(sum.first);
      double joules = first.joules() + sum.second.joules();
      if (joules * (1 + tolerance + ROUNDING) < best) {
        best = joules;
        kept.add(join(SweepNode.Kind.SEQUENCE, first, sum.second, first.pointsWith(sum.second)));
        overflowed = kept.size() > mostCandidates;
      }
      if (sum.first + 1 < firsts.size()) {
        double next = firsts.get(sum.first + 1).seconds() + sum.second.seconds();
        sums.add(new Sum(sum.first + 1, sum.second, next));
      }
    }
    return kept;
  }

  private SweepCandidate join(
      SweepNode.Kind kind, SweepCandidate first, SweepCandidate second, Set<String> points) {

    List<Term> terms = List.of(first.term(), second.term());
    List<TermCost> costs = List.of(first.cost(), second.cost());
    return switch (kind) {
      case OVERLAP ->
          new SweepCandidate(
              new Term.Overlap(terms), ParallelComposition.onOneDevice(costs), points);
      case ACROSS_DEVICES ->
          new SweepCandidate(
              new Term.AcrossDevices(terms), ParallelComposition.acrossDevices(costs), points);
      default -> new SweepCandidate(new Term.Sequence(terms), sequential.of(terms, costs), points);
    };
  }

  /** Keeps, fastest first, each candidate that beats all faster ones by more than the tolerance. */
  private List<SweepCandidate> prune(
      List<SweepCandidate> candidates, DominanceRule rule, double tolerance) {
    Map<Object, Double> best = new HashMap<>();
    List<SweepCandidate> kept = new ArrayList<>();
    for (SweepCandidate candidate : fastestFirst(candidates)) {
      if (rule.overlapped() && !candidate.hasOneOperatingPoint()) {
        continue;
      }
      NoiseMoments noise = candidate.cost().noise();
      double half = multiplier == 0 ? 0 : multiplier * deviation(candidate.cost());
      double centre =
          candidate.joules()
              + (multiplier == 0 ? 0 : noise.extraJoules())
              - rule.waitingWatts() * candidate.seconds();
      Object key = rule.key(candidate);
      if (centre - half + (tolerance + ROUNDING) * candidate.joules()
          < best.getOrDefault(key, Double.POSITIVE_INFINITY)) {
        kept.add(candidate);
        best.merge(key, centre + half, Math::min);
      }
    }
    overflowed |= kept.size() > mostCandidates;
    return overflowed ? new ArrayList<>() : kept;
  }

  private static double deviation(TermCost cost) {
    return Math.sqrt(cost.noise().energyVariance() + cost.energyError().variance());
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
