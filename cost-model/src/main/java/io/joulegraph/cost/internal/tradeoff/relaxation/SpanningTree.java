package io.joulegraph.cost.internal.tradeoff.relaxation;

import java.util.Arrays;

/**
 * A spanning tree of a network, rooted at node 0 and kept in preorder, so that a subtree is a
 * range.
 */
final class SpanningTree {
  final int[] parent;

  /** The arc that joins each node to its parent. */
  final int[] arc;

  final int[] order;
  final int[] position;
  final int[] size;
  private final int[] moved;

  /** Every node's parent has a lower number. */
  SpanningTree(int[] parent, int[] arc) {
    this.parent = parent;
    this.arc = arc;
    int count = parent.length;
    order = new int[count];
    position = new int[count];
    size = new int[count];
    moved = new int[count];
    Arrays.fill(size, 1);
    for (int node = count - 1; node > 0; node--) {
      size[parent[node]] += size[node];
    }
    int[] free = new int[count];
    free[0] = 1;
    for (int node = 1; node < count; node++) {
      position[node] = free[parent[node]];
      free[parent[node]] += size[node];
      free[node] = position[node] + 1;
      order[position[node]] = node;
    }
  }

  /**
   * Cuts off the subtree of {@code top}, and hangs it from {@code outer} by its node {@code inner}.
   */
  void reattach(int top, int inner, int outer, int joining) {
    int first = position[top];
    int count = size[top];
    resize(parent[top], outer, count);
    int filled = 0;
    int holeStart = position[inner];
    int holeSize = 0;
    int above = outer;
    int link = joining;
    // Each node on the way up becomes the last child of the one that it was the parent of.
    for (int node = inner; above != top; ) {
      int start = position[node];
      int whole = size[node];
      int tail = start + whole - holeStart - holeSize;
      System.arraycopy(order, start, moved, filled, holeStart - start);
      System.arraycopy(order, holeStart + holeSize, moved, filled + holeStart - start, tail);
      size[node] = count - holeSize;
      filled = whole;
      holeStart = start;
      holeSize = whole;
      int next = parent[node];
      int nextLink = arc[node];
      parent[node] = above;
      arc[node] = link;
      above = node;
      link = nextLink;
      node = next;
    }
    insert(first, count, position[outer] + 1);
  }

  /** Moves that many nodes from the ancestors of one node to those of another. */
  private void resize(int from, int to, int count) {
    int losing = from;
    int gaining = to;
    while (losing != gaining) {
      if (position[losing] > position[gaining]) {
        size[losing] -= count;
        losing = parent[losing];
      } else {
        size[gaining] += count;
        gaining = parent[gaining];
      }
    }
  }

  private void insert(int first, int count, int target) {
    if (target <= first) {
      System.arraycopy(order, target, order, target + count, first - target);
      System.arraycopy(moved, 0, order, target, count);
    } else {
      System.arraycopy(order, first + count, order, first, target - first - count);
      System.arraycopy(moved, 0, order, target - count, count);
    }
    for (int i = Math.min(first, target), end = Math.max(first + count, target); i < end; i++) {
      position[order[i]] = i;
    }
  }
}
