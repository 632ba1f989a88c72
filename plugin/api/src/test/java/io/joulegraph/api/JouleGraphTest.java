package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class JouleGraphTest {
  private static final JouleGraph RESNET =
      JouleGraph.load(ReferenceData.repository("fixtures/models/resnet-101.onnx"));

  @Test
  void theFirstThingThatAUserWritesIsShort() {
    Estimate estimate = RESNET.dim("batch", 8).on("h100").estimate();
    // torchvision publishes 7.80 G multiply-accumulates an image and 44.5 M parameters.
    assertThat(estimate.macs() / 8.0).isCloseTo(7.80e9, withinPercentage(0.1));
    assertThat(estimate.peakMemoryBytes()).isGreaterThan(4 * 44_500_000L);
    assertThat(estimate.energyJoules())
        .isStrictlyBetween(estimate.intervalJoules().low(), estimate.intervalJoules().high());
    assertThat(estimate.nodes().stream().mapToDouble(Estimate.Node::energyJoules).sum())
        .isCloseTo(estimate.energyJoules(), withinPercentage(1e-7));
    assertThat(estimate.isPartial()).isFalse();
  }

  @Test
  void aSettingLeavesTheOriginalAlone() {
    JouleGraph one = RESNET.dim("batch", 1).on("a10");
    assertThat(one.dim("batch", 4).estimate().macs()).isEqualTo(4 * one.estimate().macs());
  }

  @Test
  void sharedModelErrorCancelsInADifference() {
    Totals small = RESNET.dim("batch", 64).on("h100").estimate().totals();
    Totals large = RESNET.dim("batch", 68).on("h100").estimate().totals();
    assertThat(small.savingOver(large).modelSdJoules()).isLessThan(small.modelSdJoules() / 2);
  }

  @Test
  void badInputIsOneKindOfException() {
    assertThatThrownBy(RESNET::estimate)
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("on(");
    assertThatThrownBy(() -> RESNET.dim("bath", 1).on("t4").estimate())
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("resnet-101.onnx", "batch");
    assertThatThrownBy(() -> JouleGraph.load(Path.of("absent.onnx")))
        .isInstanceOf(BadInputException.class);
  }
}
