package io.joulegraph.passes.internal.reorder;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Which of some numbered items must run before which. */
final class Precedence {
  private final List<Set<Integer>> before = new ArrayList<>();
  private final List<Set<Integer>> after = new ArrayList<>();

  Precedence(int size) {
    for (int item = 0; item < size; item++) {
      before.add(new TreeSet<>());
      after.add(new TreeSet<>());
    }
  }

  int size() {
    return before.size();
  }

  void add(int first, int second) {
    if (first != second) {
      before.get(second).add(first);
      after.get(first).add(second);
    }
  }

  /** Those that the item waits for directly, lowest first. */
  Set<Integer> before(int item) {
    return before.get(item);
  }

  Precedence copy() {
    Precedence copy = new Precedence(size());
    for (int item = 0; item < size(); item++) {
      for (int earlier : before(item)) {
        copy.add(earlier, item);
      }
    }
    return copy;
  }

  /** The legal order that always takes the lowest item that is ready. */
  int[] lowestFirst() {
    return sorted(true);
  }

  /** The legal order that goes on with what the last item made ready. */
  int[] depthFirst() {
    return sorted(false);
  }

  private record Ready(int since, int item) {}

  private int[] sorted(boolean lowest) {
    PriorityQueue<Ready> ready =
        new PriorityQueue<>(
            Comparator.comparingInt((Ready each) -> lowest ? 0 : -each.since())
                .thenComparingInt(Ready::item));
    int[] missing = before.stream().mapToInt(Set::size).toArray();
    IntStream.range(0, size())
        .filter(item -> missing[item] == 0)
        .forEach(item -> ready.add(new Ready(-1, item)));
    int[] order = new int[size()];
    for (int place = 0; place < order.length; place++) {
      order[place] = ready.remove().item();
      for (int next : after.get(order[place])) {
        if (--missing[next] == 0) {
          ready.add(new Ready(place, next));
        }
      }
    }
    return order;
  }

  /** The legal order that runs each item only when a result needs it. */
  int[] onDemand() {
    Set<Integer> order = new LinkedHashSet<>();
    List<Iterator<Integer>> waiting = before.stream().map(Set::iterator).toList();
    Deque<Integer> path = new ArrayDeque<>();
    IntStream.range(0, size()).filter(item -> after.get(item).isEmpty()).forEach(path::add);
    while (!path.isEmpty()) {
      Iterator<Integer> needs = waiting.get(path.element());
      if (needs.hasNext()) {
        path.push(needs.next());
      } else {
        order.add(path.pop());
      }
    }
    return order.stream().mapToInt(Integer::intValue).toArray();
  }

  /**
   * Shows every legal order, in one array that it goes on to change, until the visitor returns
   * false. The items' own numbering must be legal. This is Varol and Rotem's algorithm.
   *
   * @return whether the visitor saw them all
   */
  boolean everyOrder(Predicate<int[]> visitor) {
    int[] order = IntStream.range(0, size()).toArray();
    int[] places = order.clone();
    while (visitor.test(order)) {
      int item = size() - 1;
      while (item > 0 && (places[item] == 0 || before(item).contains(order[places[item] - 1]))) {
        for (int place = places[item]; place < item; place++) {
          order[place] = order[place + 1];
          places[order[place]] = place;
        }
        order[item] = item;
        places[item] = item;
        item--;
      }
      if (item <= 0) {
        return true;
      }
      int passed = order[places[item] - 1];
      order[++places[passed]] = passed;
      order[--places[item]] = item;
    }
    return false;
  }
}
