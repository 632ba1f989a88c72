package io.joulegraph.passes.internal.search.reorder;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.passes.internal.analysis.Precedence;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SwapDescentTest {
  @Test
  void aDescentKeepsDependenciesAndSortsWhatIsFree() {
    Precedence precedence = new Precedence(6);
    precedence.add(0, 1);
    // Higher items are cheaper early, so the best order falls but for 0 before 1.
    SwapDescent.Judge judge =
        (order, from, to) -> IntStream.range(0, 6).map(place -> place * order[place]).sum();

    assertThat(SwapDescent.from(precedence.lowestFirst(), precedence, judge, 0, done -> true))
        .containsExactly(5, 4, 3, 2, 0, 1);
  }
}
