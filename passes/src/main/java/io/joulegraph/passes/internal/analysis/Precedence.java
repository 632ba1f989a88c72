package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.TopologicalSort;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Which of some numbered items must run before which. */
public final class Precedence {
  private final List<Set<Integer>> before = new ArrayList<>();
  private final List<Set<Integer>> after = new ArrayList<>();

  public Precedence(int size) {
    for (int item = 0; item < size; item++) {
      before.add(new TreeSet<>());
      after.add(new TreeSet<>());
    }
  }

  public int size() {
    return before.size();
  }

  public void add(int first, int second) {
    if (first != second) {
      before.get(second).add(first);
      after.get(first).add(second);
    }
  }

  /** Those that the item waits for directly, lowest first. */
  public Set<Integer> before(int item) {
    return before.get(item);
  }

  public Precedence copy() {
    Precedence copy = new Precedence(size());
    for (int item = 0; item < size(); item++) {
      for (int earlier : before(item)) {
        copy.add(earlier, item);
      }
    }
    return copy;
  }

  /** The legal order that always takes the lowest item that is ready. */
  public int[] lowestFirst() {
    return TopologicalSort.lowestFirst(after);
  }

  /** The legal order that goes on with what the last item made ready. */
  public int[] depthFirst() {
    return TopologicalSort.depthFirst(after);
  }

  /** Where each item stands in an order. */
  public static int[] inverse(int[] order) {
    int[] places = new int[order.length];
    for (int place = 0; place < order.length; place++) {
      places[order[place]] = place;
    }
    return places;
  }

  /** The legal order that runs each item only when a result needs it. */
  public int[] onDemand() {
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
  public boolean everyOrder(Predicate<int[]> visitor) {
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
