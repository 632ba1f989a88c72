package io.joulegraph.passes.internal.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PrecedenceTest {
  @Test
  void listsExactlyThePermutationsThatKeepEveryDependency() {
    Random random = new Random(1);
    for (int round = 0; round < 40; round++) {
      Precedence precedence = new Precedence(round % 7);
      for (int second = 0; second < precedence.size(); second++) {
        for (int first = 0; first < second; first++) {
          if (random.nextInt(3) == 0) {
            precedence.add(first, second);
          }
        }
      }
      Set<List<Integer>> legal = new HashSet<>();
      extend(precedence, List.of(), legal);
      List<List<Integer>> listed = new ArrayList<>();

      assertThat(precedence.everyOrder(order -> listed.add(list(order)))).isTrue();

      assertThat(listed).hasSameSizeAs(legal);
      assertThat(new HashSet<>(listed)).isEqualTo(legal);
      assertThat(legal)
          .contains(
              list(precedence.lowestFirst()),
              list(precedence.depthFirst()),
              list(precedence.onDemand()));
    }
  }

  private static List<Integer> list(int[] order) {
    return Arrays.stream(order).boxed().toList();
  }

  private static void extend(Precedence precedence, List<Integer> start, Set<List<Integer>> all) {
    if (start.size() == precedence.size()) {
      all.add(start);
    }
    for (int item = 0; item < precedence.size(); item++) {
      if (!start.contains(item) && start.containsAll(precedence.before(item))) {
        extend(precedence, Stream.concat(start.stream(), Stream.of(item)).toList(), all);
      }
    }
  }
}
