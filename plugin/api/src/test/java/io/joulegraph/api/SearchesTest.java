package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.SmallDecoder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Comparisons, placements, kernel lists and the options of searches, from Java. */
class SearchesTest {
  @TempDir Path folder;
  private JouleGraph decoder;

  @BeforeEach
  void load() {
    decoder =
        JouleGraph.load(SmallDecoder.write(folder.resolve("decoder.onnx")))
            .dtype("bf16")
            .on("h100");
  }

  private JouleGraph prefill() {
    return decoder.dim("sequence", 64).dim("past", 0);
  }

  @Test
  void aComparisonRanksByEnergyAgainstTheFirst() {
    JouleGraph once = prefill().dim("batch", 2);
    JouleGraph thrice = once.plan("micro_batches", 3);
    double joules = once.estimate().energyJoules();

    Comparison comparison = Comparison.of(List.of(thrice, once), SearchOptions.DEFAULT);

    Choice best = comparison.ranking().get(0);
    assertThat(comparison.ranking())
        .map(choice -> choice.estimate().samples())
        .containsExactly(2L, 6L);
    assertThat(best.saving().joules()).isCloseTo(2 * joules, withinPercentage(1e-7));
    assertThat(best.verdict()).isEqualTo(Verdict.BETTER);
    assertThat(comparison.isPartial()).isFalse();
    assertThat(comparison.report().notes(Format.TEXT))
        .singleElement()
        .asString()
        .contains("different numbers of samples");
  }

  @Test
  void aTimeLimitLeavesOutWhatIsSlower() {
    JouleGraph once = prefill().dim("batch", 2);
    SearchOptions twoPasses = SearchOptions.DEFAULT.maxTime(2 * once.estimate().seconds() + "s");

    assertThat(Comparison.of(List.of(once.plan("micro_batches", 3), once), twoPasses).ranking())
        .map(choice -> choice.estimate().samples())
        .containsExactly(2L);
    assertThatThrownBy(() -> SearchOptions.DEFAULT.maxTime("40"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("40ms");
    assertThatThrownBy(() -> Comparison.of(List.of(), twoPasses))
        .isInstanceOf(BadInputException.class);
  }

  @Test
  void theBestPlanIsWrittenAndCostsTheSameWhenRead() {
    JouleGraph requests = decoder.requests(16, 3);
    Path file = folder.resolve("plan.yaml");

    Placement placement = requests.place(2, 8, SearchOptions.DEFAULT);
    placement.write(file);

    List<Estimate> ranked = placement.ranking().stream().map(Choice::estimate).toList();
    assertThat(ranked).hasSizeGreaterThan(3).map(Estimate::energyJoules).isSorted();
    assertThat(ranked)
        .map(Estimate::macs)
        .containsOnly(
            8 * (SmallDecoder.macs(16, 0) + SmallDecoder.macs(1, 16) + SmallDecoder.macs(1, 17)));
    assertThat(ranked).map(each -> each.totals().devices()).containsOnly(2L);
    assertThat(requests.plan(file).estimate().energyJoules())
        .isEqualTo(ranked.get(0).energyJoules());
  }

  @Test
  void noPlanIsWrittenWhereNoneIsInTime() {
    Placement placement = prefill().place(2, 2, SearchOptions.DEFAULT.maxTime("1ns"));
    Path file = folder.resolve("plan.yaml");

    assertThat(placement.ranking()).isEmpty();
    assertThatThrownBy(() -> placement.write(file))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("time limit");
    assertThat(file).doesNotExist();
  }

  @Test
  void aSearchTellsItsProgressAndStopsAtItsTimeLimit() {
    List<Double> shares = new ArrayList<>();
    SearchOptions watched = SearchOptions.DEFAULT.progress((stage, share) -> shares.add(share));

    Placement whole = prefill().place(4, 16, watched);
    Placement hurried = prefill().place(4, 16, SearchOptions.DEFAULT.timeLimit("1ns"));

    assertThat(shares).isNotEmpty().allSatisfy(share -> assertThat(share).isBetween(0.0, 1.0));
    assertThat(whole.report().toString()).doesNotContain("The time limit ended the search");
    assertThat(hurried.report().toString()).contains("The time limit ended the search");
    assertThat(hurried.ranking()).isNotEmpty().hasSizeLessThan(whole.ranking().size());
  }

  @Test
  void aKernelListHasEachElementOnceAndWritesAModelOfIt() {
    JouleGraph model =
        JouleGraph.load(
                new OnnxBuilder()
                    .input("x", 2048, 4096)
                    .weight("a", 4096, 4096)
                    .weight("b", 4096, 8)
                    .node("MatMul", "x a", "h")
                    .node("MatMul", "h a", "g")
                    .node("MatMul", "g b", "y")
                    .output("y")
                    .write(folder.resolve("three.onnx")))
            .dtype("fp16")
            .on("h100");
    Path written = folder.resolve("kernels");

    model.kernels(1).write(written);

    assertThat(model.kernels(9).elements())
        .containsExactly(
            MatrixProduct.of(1, 2048, 4096, 4096, Precision.FP16),
            MatrixProduct.of(1, 2048, 8, 4096, Precision.FP16));
    assertThat(written.toFile().list()).containsExactlyInAnyOrder(KernelList.FILE, "001-gemm.onnx");
    assertThat(JouleGraph.load(written.resolve("001-gemm.onnx")).on("h100").estimate().macs())
        .isEqualTo(2048L * 4096 * 4096);
  }

  @Test
  void frontierOptionsNameTheBatchesAndFiguresAreThenPerSample() {
    FrontierOptions options =
        FrontierOptions.DEFAULT.levers("batch").batchDimension("batch").batchSizes(1, 4);

    EnergyFrontier frontier = prefill().frontier(options, SearchOptions.DEFAULT);

    assertThat(frontier.isPerSample()).isTrue();
    assertThat(frontier.chosen()).isEmpty();
    assertThat(frontier.points().get(0).energyJoules())
        .isCloseTo(prefill().dim("batch", 4).estimate().energyJoules() / 4, withinPercentage(1e-7));
  }

  @Test
  void aLimitOnTimeOrEnergyChoosesAPoint() throws IOException {
    Path tasks =
        Files.writeString(
            folder.resolve("tasks.yaml"),
            """
        devices: [{name: gpu, static_w: 1}]
        tasks:
          - name: work
            device: gpu
            options: [{time_s: 1, energy_j: 30}, {time_s: 2, energy_j: 20}, {time_s: 3, energy_j: 10}]
        """);

    assertThat(
            EnergyFrontier.ofTasks(
                    tasks,
                    FrontierOptions.DEFAULT.maxEnergy("25J"),
                    SearchOptions.DEFAULT,
                    Confidence.DEFAULT)
                .chosen()
                .map(EnergyFrontier.Point::seconds))
        .hasValue(2.0);
    assertThat(
            EnergyFrontier.ofTasks(
                    tasks,
                    FrontierOptions.DEFAULT,
                    SearchOptions.DEFAULT.maxTime("1.5s"),
                    Confidence.DEFAULT)
                .chosen()
                .map(EnergyFrontier.Point::energyJoules))
        .hasValue(30.0);
    assertThatThrownBy(
            () ->
                EnergyFrontier.ofTasks(
                    tasks,
                    FrontierOptions.DEFAULT.switchTime("1ms"),
                    SearchOptions.DEFAULT,
                    Confidence.DEFAULT))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("its own figures");
  }
}
