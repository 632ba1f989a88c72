package io.joulegraph.samediff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.linalg.api.buffer.DataType;

/** Whole networks against the library's execution, their ONNX twins and hand arithmetic. */
class NetworksTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"mlp", "cnn NCHW", "cnn NHWC", "lstm", "transformer"})
  void costsWhatItsOnnxTwinCosts(String name) {
    Networks.Twins twins = Networks.named(name);
    Execution.assertShapes(twins.bench().sd, twins.bench().feeds, folder);
    JouleGraph onnx = JouleGraph.load(twins.onnx().write(folder.resolve("twin.onnx")));
    JouleGraph saved = JouleGraph.load(Execution.save(twins.bench().sd, folder));
    List<UnaryOperator<JouleGraph>> settings =
        List.of(
            model -> model.on("h100"),
            model -> model.on("t4").dtype("fp16"),
            model -> model.on("a10").runtime("eager"),
            model -> model.on("h100").runtime("fused"),
            model -> model.on("h100").context("steady"));

    for (UnaryOperator<JouleGraph> setting : settings) {
      Estimate twin = setting.apply(onnx).estimate();
      Estimate live = setting.apply(SameDiffEnergy.of(twins.bench().sd)).estimate();
      assertThat(live.macs()).isEqualTo(twins.macs()).isEqualTo(twin.macs());
      assertThat(live.energyJoules())
          .isCloseTo(twin.energyJoules(), withinPercentage(2))
          .isEqualTo(setting.apply(saved).estimate().energyJoules());
      assertThat(live.nodes().stream().mapToDouble(Estimate.Node::energyJoules).sum())
          .isCloseTo(
              twin.nodes().stream().mapToDouble(Estimate.Node::energyJoules).sum(),
              withinPercentage(2));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"mlp", "cnn NCHW", "cnn NHWC", "lstm", "transformer"})
  void costsWhatItsOnnxTwinCostsUnderAPlan(String name) {
    Networks.Twins twins = Networks.named(name);
    JouleGraph onnx = JouleGraph.load(twins.onnx().write(folder.resolve("twin.onnx")));
    for (String key :
        List.of("data_parallel_size", "tensor_parallel_size", "pipeline_parallel_size")) {
      Function<JouleGraph, Estimate> planned =
          model -> model.on("h100").plan("mode", "training").plan(key, 2).estimate();
      Estimate twin = planned.apply(onnx);
      Estimate live = planned.apply(SameDiffEnergy.of(twins.bench().sd));
      assertThat(live.macs()).isEqualTo(twin.macs());
      assertThat(live.energyJoules()).isCloseTo(twin.energyJoules(), withinPercentage(2));
    }
  }

  @Test
  void aGradientGraphIsNotTrainedASecondTime() {
    Networks.Twins twins = Networks.mlp();
    twins.result().mean().markAsLoss();
    twins.bench().sd.createGradFunction();
    JouleGraph gradient = SameDiffEnergy.of(twins.bench().sd.getFunction("grad")).on("h100");

    assertThatThrownBy(() -> gradient.plan("mode", "training").estimate())
        .hasMessageContaining("already holds its backward pass");
  }

  /** Each product has two gradients of its own size. The LSTM's also runs the layer again. */
  @ParameterizedTest
  @ValueSource(strings = {"mlp", "cnn NCHW", "cnn NHWC", "lstm", "transformer"})
  void aGradientGraphHasThreeTimesTheMacs(String name) {
    Networks.Twins twins =
        name.startsWith("cnn") ? Networks.cnn(name.endsWith("NHWC"), false) : Networks.named(name);
    twins.result().mean().markAsLoss();
    twins.bench().sd.createGradFunction();
    SameDiff gradient = twins.bench().sd.getFunction("grad");

    Execution.assertShapes(gradient, twins.bench().feeds, folder);
    assertThat(SameDiffEnergy.of(gradient).on("h100").estimate().macs())
        .isEqualTo(3 * twins.macs() + (name.equals("lstm") ? 20L * 16 * 256 * (48 + 64) : 0));
  }

  @Test
  void conv1dKeepsItsConfigurationLiveSavedAndLoaded() {
    Bench bench = Networks.conv1d();
    Execution.assertShapes(bench.sd, bench.feeds, folder);
    Path file = Execution.save(bench.sd, folder);

    assertThat(bench.sd.output(bench.feeds, "y").get("y").shape()).containsExactly(1, 4, 3);
    for (JouleGraph model :
        List.of(
            SameDiffEnergy.of(bench.sd),
            JouleGraph.load(file),
            SameDiffEnergy.of(SameDiff.load(file.toFile(), false)))) {
      assertThat(model.on("h100").estimate().macs()).isEqualTo(4 * 3 * 2 * 3);
    }
  }

  @Test
  void attentionCountsItsProjectionsAndBothProducts() {
    Bench b = new Bench();
    b.sd.nn.multiHeadDotProductAttention(
        b.x(2, 4, 3),
        b.x(2, 4, 5),
        b.x(2, 4, 5),
        b.weight(2, 6, 4),
        b.weight(2, 6, 4),
        b.weight(2, 6, 4),
        b.weight(12, 7),
        null,
        true);

    assertThat(SameDiffEnergy.of(b.sd).on("h100").estimate().macs())
        .isEqualTo(2 * ((3 + 5 + 5) * 4 * 12 + 2 * 2 * 3 * 5 * 6 + 3 * 12 * 7));
  }

  @Test
  void weightDecayIsFreeInInferenceButRunsInTraining() {
    Bench b = new Bench();
    SDVariable weight = b.weight(8, 8);
    b.x(2, 8).mmul(weight).sum().add(b.sd.loss.l2Loss(weight)).markAsLoss();
    b.sd.createGradFunction();
    ToDoubleFunction<SameDiff> decay =
        sd ->
            SameDiffEnergy.of(sd).on("h100").estimate().nodes().stream()
                .filter(node -> node.operator().equals("l2_loss"))
                .findFirst()
                .orElseThrow()
                .energyJoules();

    assertThat(decay.applyAsDouble(b.sd)).isZero();
    assertThat(decay.applyAsDouble(b.sd.getFunction("grad"))).isPositive();
  }

  @Test
  void anUnsupportedOperatorIsUnpricedWithAllThatFollowsIt() {
    Bench b = new Bench();
    b.sd.nn.tanh(b.sd.linalg.svd(b.x(4, 3).mmul(b.weight(3, 3)), false, false));

    Estimate estimate = JouleGraph.load(Execution.save(b.sd, folder)).on("h100").estimate();

    assertThat(estimate.macs()).isEqualTo(4 * 3 * 3);
    assertThat(estimate.unpriced())
        .extracting(Estimate.Unpriced::operator)
        .containsExactly("svd", "tanh");
    assertThat(estimate.unpriced())
        .allMatch(
            node -> node.reason().contains("(svd) is a SameDiff operator that is not supported"));
  }

  @Test
  void aLoopIsUnpricedRatherThanCountedOnce() {
    Bench b = new Bench();
    b.sd.whileLoop(
        new SDVariable[] {b.x(2, 2)},
        (sd, state) -> state[0].sum().lt(100),
        (sd, state) -> new SDVariable[] {state[0].mmul(state[0])});

    for (JouleGraph model :
        List.of(SameDiffEnergy.of(b.sd), JouleGraph.load(Execution.save(b.sd, folder)))) {
      assertThat(model.on("h100").estimate().unpriced())
          .extracting(Estimate.Unpriced::operator)
          .contains("matmul", "enter");
    }
  }

  @Test
  void aPlaceholderWithoutAShapeTakesTheOneGiven() {
    Bench b = new Bench();
    b.sd.placeHolder("x", DataType.FLOAT, (long[]) null).mmul(b.weight(3, 4));

    for (JouleGraph model :
        List.of(SameDiffEnergy.of(b.sd), JouleGraph.load(Execution.save(b.sd, folder)))) {
      assertThat(model.shape("x", 5, 3).on("h100").estimate().macs()).isEqualTo(5 * 3 * 4);
    }
  }
}
