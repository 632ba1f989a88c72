package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.graph.internal.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * How a tensor is sharded: its axis is read as [outer, parts, rest], and each GPU has one part.
 *
 * @param permutable whether the axis is a weight's columns, which may be assigned to GPUs in any
 *     order. That is how a packed QKV projection is sharded by heads.
 * @param copies how many GPUs hold each part: more than one where KV heads are fewer than GPUs
 */
record TensorSharding(int axis, long outer, boolean permutable, int copies) {
  /** A leading factor this small, followed by two more, is the 3 of a packed QKV projection. */
  private static final long MAX_SECTIONS = 3;

  TensorSharding(int axis, long outer, boolean permutable) {
    this(axis, outer, permutable, 1);
  }

  TensorSharding withAxis(int other) {
    return new TensorSharding(other, outer, permutable, copies);
  }

  TensorSharding withCopies(int other) {
    return new TensorSharding(axis, outer, permutable, other);
  }

  /** The same sharding over two neighbouring axes, as when query heads are grouped by KV head. */
  Optional<TensorSharding> spanning(Shape from, Shape to, int parts) {
    for (int target = 0; outer == 1 && target + 1 < to.rank(); target++) {
      long size = to.size(target);
      if (size > 1
          && to.count(0, target) == from.count(0, axis)
          && parts % size == 0
          && to.size(target + 1) % (parts / size) == 0) {
        return Optional.of(new TensorSharding(target, 1, false));
      }
    }
    return Optional.empty();
  }

  /** The same sharding after a reshape, if one axis there can hold it. */
  Optional<TensorSharding> reshaped(Shape from, Shape to, int parts) {
    long before = from.count(0, axis);
    if (permutable) {
      List<Integer> factors = factors(from, to);
      if (factors.size() == 1) {
        return Optional.of(withAxis(factors.get(0)));
      }
      if (!factors.isEmpty()) {
        int heads = headAxis(factors, to);
        return to.size(heads) % parts == 0
            ? Optional.of(new TensorSharding(heads, 1, false))
            : Optional.empty();
      }
    }
    long blocks = before * outer;
    for (int target = 0; target < to.rank(); target++) {
      long prefix = to.count(0, target);
      if (prefix > 0 && blocks % prefix == 0 && to.size(target) % (blocks / prefix * parts) == 0) {
        return Optional.of(new TensorSharding(target, blocks / prefix, false));
      }
    }
    return Optional.empty();
  }

  /** The number of heads that a reshape splits this axis into; 0 if it does no such thing. */
  long heads(Shape from, Shape to) {
    List<Integer> factors = factors(from, to);
    return permutable && factors.size() > 1 ? to.size(headAxis(factors, to)) : 0;
  }

  private static int headAxis(List<Integer> factors, Shape to) {
    return factors.get(factors.size() > 2 && to.size(factors.get(0)) <= MAX_SECTIONS ? 1 : 0);
  }

  /**
   * The axes of the new shape that make up exactly this one; none if it is merged with a neighbour.
   */
  private List<Integer> factors(Shape from, Shape to) {
    long start = from.count(0, axis);
    long end = from.count(0, axis + 1);
    List<Integer> factors = new ArrayList<>();
    long product = 1;
    for (int target = 0; target < to.rank(); target++) {
      if (to.size(target) > 1 && to.count(0, target) >= start && to.count(0, target + 1) <= end) {
        factors.add(target);
        product *= to.size(target);
      }
    }
    return product == from.size(axis) ? factors : List.of();
  }
}
