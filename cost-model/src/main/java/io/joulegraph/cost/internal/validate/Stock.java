package io.joulegraph.cost.internal.validate;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every measurement that a prediction can be made from, and the way to cover a whole with them. */
final class Stock {
  private final Map<Workload.Launches, List<Subject>> byFirstLaunch = new HashMap<>();

  /**
   * A stretch of a whole's launches.
   *
   * @param part its measurement; absent for one launch that the model must price
   */
  record Piece(int start, int end, @Nullable Subject part) {}

  Stock(List<Subject> subjects) {
    for (Subject subject : subjects) {
      byFirstLaunch
          .computeIfAbsent(subject.launches().get(0), unused -> new ArrayList<>())
          .add(subject);
    }
  }

  private Stream<Subject> starting(Workload.Launches first, Subject at) {
    return byFirstLaunch.getOrDefault(first, List.of()).stream().filter(at::atPointOf);
  }

  private Stream<Subject> ofSameWork(Subject subject) {
    return starting(subject.launches().get(0), subject).filter(subject::sameWork);
  }

  /** The library's signature of this very work in this very context. */
  Optional<Subject> recorded(Subject subject) {
    return ofSameWork(subject)
        .filter(
            other -> !other.fresh && Subject.sameContext(other.observation, subject.observation))
        .findFirst();
  }

  /** The measurement that stands for the same work alone, which may be the subject itself. */
  Optional<Subject> alone(Subject subject) {
    return ofSameWork(subject).filter(other -> other.around().isolated()).min(Subject.PLAINEST);
  }

  /** Covers the whole in order, with known interactions first and then the longest parts. */
  List<Piece> cover(Subject whole) {
    List<Workload.Launches> all = whole.launches();
    List<Piece> candidates = new ArrayList<>();
    for (int start = 0; start < all.size(); start++) {
      int first = start;
      Stream.of(all.get(start), new Workload.Launches(all.get(start).element(), 1))
          .distinct()
          .flatMap(launch -> starting(launch, whole))
          .filter(part -> fits(part, whole, first))
          .forEach(part -> candidates.add(new Piece(first, first + part.launches().size(), part)));
    }
    candidates.sort(
        Comparator.comparing((Piece piece) -> !requireNonNull(piece.part()).interacts)
            .thenComparing(piece -> piece.start() - piece.end())
            .thenComparing(piece -> -requireNonNull(piece.part()).around().after().size())
            .thenComparing(piece -> requireNonNull(piece.part()), Subject.PLAINEST));
    BitSet taken = new BitSet();
    List<Piece> pieces = new ArrayList<>();
    for (Piece piece : candidates) {
      if (taken.get(piece.start(), piece.end()).isEmpty()) {
        taken.set(piece.start(), piece.end());
        pieces.add(piece);
      }
    }
    IntStream.range(0, all.size())
        .filter(index -> !taken.get(index))
        .forEach(index -> pieces.add(new Piece(index, index + 1, null)));
    pieces.sort(Comparator.comparingInt(Piece::start));
    return pieces;
  }

  private boolean fits(Subject part, Subject whole, int start) {
    List<Workload.Launches> all = whole.launches();
    int end = start + part.launches().size();
    Workload work = whole.entry.work();
    if (end > all.size()
        || part.entry.work().equals(work)
        || part.entry.work().hostOperators() > work.hostOperators()
        || !part.around().beside().isEmpty()
        || !(part.entry.isKernel() || all.subList(start, end).equals(part.launches()))) {
      return false;
    }
    return part.around().isolated()
        ? alone(part).orElseThrow().equals(part)
        : part.interacts && all.get(start).count() == 1 && follows(part, all, start);
  }

  private static boolean follows(Subject part, List<Workload.Launches> all, int start) {
    List<Element> after = part.around().after();
    return start >= after.size()
        && all.subList(start - after.size(), start).stream()
            .map(Workload.Launches::element)
            .toList()
            .equals(after);
  }

  /** The measurements of the whole's kernels alone, whether or not its cover needs them. */
  Stream<Subject> kernelsOf(Subject whole) {
    return whole.launches().stream()
        .map(each -> new Workload.Launches(each.element(), 1))
        .distinct()
        .flatMap(launch -> starting(launch, whole))
        .filter(part -> part.entry.isKernel());
  }

  /** Whether some other measurement spans the boundary before that launch and found no fault. */
  boolean clears(Subject whole, int boundary) {
    List<Workload.Launches> all = whole.launches();
    if (starting(all.get(boundary), whole)
        .anyMatch(
            part ->
                part.agrees && !part.around().after().isEmpty() && follows(part, all, boundary))) {
      return true;
    }
    return starting(all.get(boundary - 1), whole)
        .anyMatch(
            part ->
                part.agrees
                    && !part.interacts
                    && part.launches().size() > 1
                    && fits(part, whole, boundary - 1));
  }
}
