package io.joulegraph.graph.internal.sizing;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.Contents;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where the choices of a router lie in a tensor, if routing is even. Tokens are not told apart, so
 * the table has a row for each expert and slot however many tokens there are.
 *
 * @param tracked the axes along which a choice's place is known: those of the experts and the
 *     slots. They are held by stride and size, which a reshape does not change.
 */
record ExpertLoad(Router router, Shape shape, Set<Axis> tracked, List<Share> shares) {
  /** An axis of a row-major tensor. */
  record Axis(long stride, long size) {
    static Axis of(Shape shape, int axis) {
      return new Axis(shape.count(axis + 1, shape.rank()), shape.size(axis));
    }

    long coordinate(long offset) {
      return offset / stride % size;
    }
  }

  /**
   * So many choices of one expert.
   *
   * @param offset a row-major offset with their tracked coordinates
   * @param slots a bit for each of the router's slots that they come from, modulo 64
   */
  record Share(int expert, long offset, long slots, long count) {
    Share at(long other) {
      return new Share(expert, other, slots, count);
    }

    Share plus(Share other) {
      return new Share(expert, offset, slots | other.slots, Math.addExact(count, other.count));
    }
  }

  /**
   * Deals the choices to the experts in turn, slot after slot. No expert gets two more than
   * another, and that also holds for the first few slots alone.
   */
  static ExpertLoad even(Router router, Shape shape, Axis slots) {
    int experts = router.experts();
    long tokens = shape.count() / slots.size;
    List<Share> shares = new ArrayList<>();
    for (long slot = 0; slot < slots.size; slot++) {
      for (int expert = 0; expert < experts; expert++) {
        long extra = Math.floorMod(expert - slot * tokens, experts) < tokens % experts ? 1 : 0;
        shares.add(new Share(expert, slot * slots.stride, 1L << slot, tokens / experts + extra));
      }
    }
    return new ExpertLoad(router, shape, Set.of(slots), shares);
  }

  long total() {
    return shares.stream().mapToLong(Share::count).reduce(0, Math::addExact);
  }

  /** The experts that are chosen at all, in order, each with its number of choices. */
  List<Share> busyExperts() {
    return shuffled(Shape.SCALAR).shares.stream()
        .filter(share -> share.count > 0)
        .sorted(Comparator.comparingInt(Share::expert))
        .toList();
  }

  boolean tracks(int axis) {
    return shape.size(axis) == 1 || tracked.contains(Axis.of(shape, axis));
  }

  /** The number of choices in each element; null unless every axis is tracked. */
  @Nullable Contents counts() {
    if (shape.count() > TensorData.MAX_ELEMENTS
        || !IntStream.range(0, shape.rank()).allMatch(this::tracks)) {
      return null;
    }
    long[] counts = new long[(int) shape.count()];
    shares.forEach(share -> counts[(int) share.offset] += share.count);
    return Contents.ofIntegers(counts);
  }

  /** Whether the choices of two experts may lie in one element. */
  boolean mixesExperts() {
    return shares.stream().map(Share::offset).distinct().count() < shares.size();
  }

  ExpertLoad reshaped(Shape other) {
    return new ExpertLoad(router, other, tracked, shares);
  }

  /** The same choices in an unknown order. */
  ExpertLoad shuffled(Shape other) {
    return moved(other, axis -> -1);
  }

  /**
   * {@code target} gives each axis its place in the new shape, or a negative one to merge it away.
   */
  ExpertLoad moved(Shape other, IntUnaryOperator target) {
    Map<Axis, Axis> moves = new HashMap<>();
    for (int axis = 0; axis < shape.rank(); axis++) {
      if (target.applyAsInt(axis) >= 0 && shape.size(axis) > 1 && tracks(axis)) {
        moves.put(Axis.of(shape, axis), Axis.of(other, target.applyAsInt(axis)));
      }
    }
    List<Share> all = new ArrayList<>();
    for (Share share : shares) {
      long offset = 0;
      for (Map.Entry<Axis, Axis> move : moves.entrySet()) {
        offset += move.getKey().coordinate(share.offset) * move.getValue().stride;
      }
      all.add(share.at(offset));
    }
    return new ExpertLoad(router, other, Set.copyOf(moves.values()), merged(all.stream()));
  }

  private static List<Share> merged(Stream<Share> shares) {
    Map<List<Long>, Share> byPlace = new LinkedHashMap<>();
    shares.forEach(
        share -> byPlace.merge(List.of((long) share.expert, share.offset), share, Share::plus));
    return List.copyOf(byPlace.values());
  }

  /**
   * The choices of both; null unless they are of different slots and no two can share an element.
   */
  @Nullable ExpertLoad union(ExpertLoad other) {
    ExpertLoad both =
        new ExpertLoad(
            router, shape, tracked, merged(Stream.concat(shares.stream(), other.shares.stream())));
    boolean alike =
        router.equals(other.router) && shape.equals(other.shape) && tracked.equals(other.tracked);
    return alike && (slots() & other.slots()) == 0 && !both.mixesExperts() ? both : null;
  }

  private long slots() {
    return shares.stream().mapToLong(Share::slots).reduce(0, (a, b) -> a | b);
  }

  ExpertLoad broadcast(Shape other) {
    if (other.equals(shape)) {
      return this;
    }
    long copies = other.count() / shape.count();
    return moved(other, axis -> axis + other.rank() - shape.rank())
        .withCounts(count -> Math.multiplyExact(count, copies));
  }

  ExpertLoad withCounts(LongUnaryOperator change) {
    return with(
        shares.stream()
            .map(
                share ->
                    new Share(
                        share.expert, share.offset, share.slots, change.applyAsLong(share.count))));
  }

  ExpertLoad only(long expert) {
    return with(shares.stream().filter(share -> share.expert == expert));
  }

  /** Replaces an axis by one on which each choice lies at the index of its expert. */
  ExpertLoad oneHot(int axis, long depth) {
    Shape wide = shape.with(axis, depth);
    ExpertLoad moved = moved(wide, other -> other == axis ? -1 : other);
    Axis experts = Axis.of(wide, axis);
    Set<Axis> axes = new HashSet<>(moved.tracked);
    axes.add(experts);
    return new ExpertLoad(router, wide, axes, List.of())
        .with(
            moved.shares.stream()
                .filter(share -> share.expert < depth)
                .map(share -> share.at(share.offset + share.expert * experts.stride)));
  }

  /**
   * A run of places along an axis; null if it is some of the tokens, whose choices are not known.
   */
  @Nullable ExpertLoad sliced(int axis, long start, long length) {
    if (length == shape.size(axis)) {
      return this;
    }
    if (length == 0 || !tracks(axis)) {
      return null;
    }
    Axis along = Axis.of(shape, axis);
    List<Share> kept = new ArrayList<>();
    for (Share share : shares) {
      long place = along.coordinate(share.offset) - start;
      if (place >= 0 && place < length) {
        kept.add(share.at(share.offset - start * along.stride));
      }
    }
    return new ExpertLoad(router, shape, tracked, kept)
        .moved(shape.with(axis, length), same -> same);
  }

  private ExpertLoad with(Stream<Share> others) {
    return new ExpertLoad(router, shape, tracked, others.toList());
  }
}
