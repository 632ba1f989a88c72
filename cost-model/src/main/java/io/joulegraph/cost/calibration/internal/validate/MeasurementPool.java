package io.joulegraph.cost.calibration.internal.validate;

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

/** The measurements that predictions are made from. It covers a composite with measured parts. */
final class MeasurementPool {
  private final Map<Workload.Launches, List<MeasuredWork>> byFirstLaunch = new HashMap<>();

  /**
   * A range of a composite's launches.
   *
   * @param part its measurement; absent for one launch that the model must price
   */
  record Piece(int start, int end, @Nullable MeasuredWork part) {}

  MeasurementPool(List<MeasuredWork> subjects) {
    for (MeasuredWork subject : subjects) {
      byFirstLaunch
          .computeIfAbsent(subject.launches().get(0), unused -> new ArrayList<>())
          .add(subject);
    }
  }

  private Stream<MeasuredWork> starting(Workload.Launches first, MeasuredWork at) {
    return byFirstLaunch.getOrDefault(first, List.of()).stream()
        .filter(each -> at.atPointOf(each.entry));
  }

  private Stream<MeasuredWork> ofSameWork(MeasuredWork subject) {
    return starting(subject.launches().get(0), subject)
        .filter(each -> subject.sameWork(each.entry));
  }

  /** The library's signature of exactly this work in this context. */
  Optional<MeasuredWork> recorded(MeasuredWork subject) {
    return ofSameWork(subject)
        .filter(other -> !other.underTest)
        .filter(other -> MeasuredWork.sameContext(other.observation, subject.observation))
        .findFirst();
  }

  /** The measurement that stands for the same work alone, which may be the subject itself. */
  Optional<MeasuredWork> alone(MeasuredWork subject) {
    return ofSameWork(subject)
        .filter(other -> other.context().isolated())
        .min(MeasuredWork.BEST_BASELINE);
  }

  /** Covers the whole in order, with known interactions first and then the longest parts. */
  List<Piece> cover(MeasuredWork whole) {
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
            .thenComparing(piece -> -requireNonNull(piece.part()).context().after().size())
            .thenComparing(piece -> requireNonNull(piece.part()), MeasuredWork.BEST_BASELINE));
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

  private boolean fits(MeasuredWork part, MeasuredWork whole, int start) {
    List<Workload.Launches> all = whole.launches();
    int end = start + part.launches().size();
    Workload work = whole.entry.work();
    if (end > all.size()
        || part.entry.work().equals(work)
        || part.entry.work().hostOperators() > work.hostOperators()
        || !part.context().beside().isEmpty()
        || !(part.entry.isKernel() || all.subList(start, end).equals(part.launches()))) {
      return false;
    }
    return part.context().isolated()
        ? alone(part).orElseThrow().equals(part)
        : part.interacts && all.get(start).count() == 1 && follows(part, all, start);
  }

  private static boolean follows(MeasuredWork part, List<Workload.Launches> all, int start) {
    List<Element> after = part.context().after();
    return start >= after.size()
        && all.subList(start - after.size(), start).stream()
            .map(Workload.Launches::element)
            .toList()
            .equals(after);
  }

  /** The measurements of the whole's kernels alone, whether or not its cover needs them. */
  Stream<MeasuredWork> kernelsOf(MeasuredWork whole) {
    return whole.launches().stream()
        .map(each -> new Workload.Launches(each.element(), 1))
        .distinct()
        .flatMap(launch -> starting(launch, whole))
        .filter(part -> part.entry.isKernel());
  }

  /** Whether some other measurement spans the boundary before that launch and found no fault. */
  boolean boundaryAgrees(MeasuredWork whole, int boundary) {
    List<Workload.Launches> all = whole.launches();
    return starting(all.get(boundary), whole)
            .filter(part -> part.agrees && !part.context().after().isEmpty())
            .anyMatch(part -> follows(part, all, boundary))
        || starting(all.get(boundary - 1), whole)
            .filter(part -> part.agrees && !part.interacts && part.launches().size() > 1)
            .anyMatch(part -> fits(part, whole, boundary - 1));
  }
}
