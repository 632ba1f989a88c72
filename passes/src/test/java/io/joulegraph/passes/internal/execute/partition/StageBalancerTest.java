package io.joulegraph.passes.internal.execute.partition;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class StageBalancerTest {
  @Test
  void theSlowestStageIsAsQuickAsItCanBe() {
    double[] withHeavyHead = {0, 1, 2, 3, 4, 5, 6, 7, 11};
    assertThat(StageBalancer.layers(List.of(withHeavyHead, withHeavyHead, withHeavyHead)))
        .containsExactly(3, 4, 1);
    assertThat(
            StageBalancer.layers(
                List.of(new double[] {0, 1, 2, 3, 4}, new double[] {0, 3, 6, 9, 12})))
        .containsExactly(3, 1);
  }
}
