package io.joulegraph.graph.internal;

import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Orders the items 0 to n − 1 of a dependency graph, where {@code successors.get(i)} holds the
 * items that wait for item {@code i}. An edge may be listed more than once. Items on or behind a
 * cycle are left out, so the order is then shorter than n.
 */
public final class TopologicalSort {
  private TopologicalSort() {}

  /** Always takes the lowest item that is ready, so an order that is already valid stays. */
  public static int[] lowestFirst(List<? extends Collection<Integer>> successors) {
    return sort(successors, false);
  }

  /** Takes the item that became ready last, and the lowest of several. */
  public static int[] depthFirst(List<? extends Collection<Integer>> successors) {
    return sort(successors, true);
  }

  private static int[] sort(List<? extends Collection<Integer>> successors, boolean depthFirst) {
    int[] pending = new int[successors.size()];
    successors.forEach(items -> items.forEach(item -> pending[item]++));
    int[] readySince = new int[pending.length];
    PriorityQueue<Integer> ready =
        new PriorityQueue<>(
            (a, b) -> readySince[a] != readySince[b] ? readySince[b] - readySince[a] : a - b);
    for (int item = 0; item < pending.length; item++) {
      if (pending[item] == 0) {
        ready.add(item);
      }
    }
    int[] order = new int[pending.length];
    int count = 0;
    while (!ready.isEmpty()) {
      int item = ready.remove();
      order[count++] = item;
      for (int successor : successors.get(item)) {
        if (--pending[successor] == 0) {
          readySince[successor] = depthFirst ? count : 0;
          ready.add(successor);
        }
      }
    }
    return Arrays.copyOf(order, count);
  }
}
