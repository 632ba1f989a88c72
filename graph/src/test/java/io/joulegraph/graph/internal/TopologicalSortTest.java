package io.joulegraph.graph.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class TopologicalSortTest {
  /** Two chains, 0 → 2 → 4 and 1 → 3 → 4, with one edge listed twice. */
  private static final List<List<Integer>> DIAMOND =
      List.of(List.of(2, 2), List.of(3), List.of(4), List.of(4), List.of());

  @Test
  void aValidOrderStays() {
    assertThat(TopologicalSort.lowestFirst(DIAMOND)).containsExactly(0, 1, 2, 3, 4);
  }

  @Test
  void anItemMovesOnlyAsFarAsItMust() {
    assertThat(TopologicalSort.lowestFirst(List.of(List.of(), List.of(0), List.of())))
        .containsExactly(1, 0, 2);
  }

  @Test
  void depthFirstFinishesAChainBeforeItStartsTheNext() {
    assertThat(TopologicalSort.depthFirst(DIAMOND)).containsExactly(0, 2, 1, 3, 4);
  }

  @Test
  void aCycleAndWhatWaitsForItAreLeftOut() {
    assertThat(
            TopologicalSort.lowestFirst(List.of(List.of(1), List.of(0, 2), List.of(), List.of())))
        .containsExactly(3);
  }
}
