package io.joulegraph.cost.library.internal.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryBuilder;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class KernelCostModelTest {
  private static final Gpu GPU = Gpu.named("a100-pcie-40gb");
  private static final OperatingPoint AT_900 = OperatingPoint.DEFAULT.withClockMhz(900);
  private static final String GEMM_TEXT = "gemm bf16 m=2048 n=2048 k=2048";
  private static final String COPY_TEXT = "streaming bf16 values=50000000";
  private static final Element GEMM = ElementText.parse(GEMM_TEXT);
  private static final Element COPY = ElementText.parse(COPY_TEXT);
  private static final Element SOFTMAX = ElementText.parse("softmax bf16 rows=65536 length=512");

  /** Each row is an element, its milliseconds, its millijoules, watts and predecessors. */
  private static Optional<SignatureLibrary> library(String gpu, String... rows) {
    String csv =
        "gpu,set_clock_mhz,element,time_ms,energy_mj,power_w,after\n"
            + Stream.of(rows).map(row -> gpu + ",900," + row + "\n").collect(Collectors.joining());
    return Optional.of(
        new IndexedLibrary(
            LibraryBuilder.build(MeasurementCsv.parse(csv, Path.of("m.csv")), Gpu::named, 0.03)));
  }

  private static KernelCostModel measuring(String... rows) {
    return KernelCostModel.of(GPU, library(GPU.id(), rows));
  }

  private static Workload workload(Element... elements) {
    return new Workload(
        Stream.of(elements).map(each -> new Workload.Launches(each, 1)).toList(), 0);
  }

  @Test
  void withoutALibraryEveryPriceIsTheAnalyticalOne() {
    Workload eager = new Workload(workload(GEMM, COPY).launches(), 2);
    KernelCostModel model = KernelCostModel.of(GPU, Optional.empty());
    KernelPrices prices = model.price(eager, AT_900);
    Prices expected = GPU.price(eager, AT_900);

    assertThat(model.dependsOnOrder()).isFalse();
    assertThat(prices.launches())
        .containsExactly(expected.signature(GEMM), expected.signature(COPY));
    assertThat(prices.signature(SOFTMAX)).isEqualTo(expected.signature(SOFTMAX));
    assertThat(prices.hostWait()).isEqualTo(expected.hostWait());
    assertThat(prices.device().idleWatts()).isEqualTo(expected.staticWatts());
    assertThat(expected.signature(GEMM).modelError()).containsAll(prices.device().modelError());
    assertThat(prices.inContext(0)).isFalse();
    assertThat(prices.assumptions()).isEqualTo(expected.assumptions());
  }

  @Test
  void anElementOutsideTheWorkloadTakesItsMeasurementAtTheWorkloadsStaticPower() {
    KernelPrices prices =
        measuring("ready,,,60", GEMM_TEXT + ",0.2,30").price(workload(COPY), AT_900);
    Signature gemm = prices.signature(GEMM);

    assertThat(gemm.source()).isEqualTo(Source.MEASURED);
    assertThat(gemm.seconds()).isCloseTo(0.2e-3, withinPercentage(1e-6));
    assertThat(gemm.staticWatts())
        .isEqualTo(prices.launches().get(0).staticWatts())
        .isCloseTo(60, withinPercentage(1e-6));
    assertThat(gemm.dynamicJoules()).isCloseTo(0.030 - 60 * 0.2e-3, withinPercentage(1e-6));
    assertThat(prices.signature(GEMM)).isSameAs(gemm);
  }

  @Test
  void aNeighbourOfAMeasurementIsInterpolatedAndAnotherKindIsNot() {
    Signature analytical = GPU.price(workload(GEMM), AT_900).signature(GEMM);
    String slower =
        GEMM_TEXT + "," + 1.2e3 * analytical.seconds() + "," + 1.2e3 * analytical.energyJoules();
    KernelPrices prices = measuring(slower).price(workload(COPY), AT_900);
    Element neighbour = ElementText.parse("gemm bf16 m=2304 n=2048 k=2048");

    assertThat(prices.signature(neighbour).source()).isEqualTo(Source.INTERPOLATED);
    assertThat(
            prices.signature(neighbour).seconds() / prices.model().signature(neighbour).seconds())
        .isStrictlyBetween(1.1, 1.2);
    assertThat(prices.signature(SOFTMAX).energyJoules())
        .isEqualTo(prices.model().signature(SOFTMAX).energyJoules());
  }

  @Test
  void onlyMeasuredSequencesOfThisGpuDependOnOrder() {
    String composite = GEMM_TEXT + " + " + COPY_TEXT + ",0.5,70";

    assertThat(measuring(GEMM_TEXT + ",0.2,30").dependsOnOrder()).isFalse();
    assertThat(measuring(composite).dependsOnOrder()).isTrue();
    assertThat(measuring(GEMM_TEXT + ",0.3,40,," + COPY_TEXT).dependsOnOrder()).isTrue();
    assertThat(KernelCostModel.of(GPU, library("a10", composite)).dependsOnOrder()).isFalse();
  }

  @Test
  void aMeasurementAfterAPredecessorPricesThatLaunchAlone() {
    KernelPrices prices =
        measuring(GEMM_TEXT + ",0.2,30", GEMM_TEXT + ",0.3,40,," + COPY_TEXT)
            .price(workload(GEMM, COPY, GEMM), AT_900);

    assertThat(prices.launches().get(2).seconds()).isCloseTo(0.3e-3, withinPercentage(1e-6));
    assertThat(prices.inContext(2)).isTrue();
    assertThat(prices.inContext(0)).isFalse();
    assertThat(prices.signature(GEMM).seconds()).isCloseTo(0.2e-3, withinPercentage(1e-6));
  }

  @Test
  void queriesFromManyThreadsAgreeAndLeaveTheAssumptionsAlone() {
    KernelCostModel model = measuring(GEMM_TEXT + ",0.2");
    KernelPrices shared = model.price(workload(COPY), AT_900.withPowerLimitWatts(120).inBursts());
    KernelPrices serial = model.price(workload(COPY), AT_900.withPowerLimitWatts(120).inBursts());
    List<String> before = shared.assumptions();
    List<Element> gemms =
        IntStream.range(0, 400)
            .<Element>mapToObj(
                i -> MatrixProduct.of(1, 2048 + 8L * (i % 50), 2048, 2048, Precision.BF16))
            .toList();

    assertThat(gemms.parallelStream().map(shared::signature).toList())
        .isEqualTo(gemms.stream().map(serial::signature).toList());
    assertThat(shared.assumptions())
        .isEqualTo(before)
        .anyMatch(sentence -> sentence.startsWith("No signature of the library"))
        .anyMatch(sentence -> sentence.startsWith("Kernel model: Priced as a short burst"));
  }

  @Test
  void gpusThatDifferOnlyInMemorySizeShareTheirMeasurements() {
    for (List<String> pair :
        List.of(List.of("v100-sxm", "V100-SXM2-16GB"), List.of("V100-SXM2-16GB", "v100-sxm"))) {
      KernelCostModel model =
          KernelCostModel.of(
              Gpu.named(pair.get(0)), library(pair.get(1), "ready,,,50", COPY_TEXT + ",0.3,45"));
      KernelPrices prices = model.price(workload(COPY), AT_900);

      assertThat(prices.signature(COPY).energyJoules()).isCloseTo(0.045, withinPercentage(1e-6));
      assertThat(prices.device().idleWatts()).isCloseTo(50, withinPercentage(1e-6));
      assertThat(prices.assumptions()).noneMatch(sentence -> sentence.contains("not used"));
    }
  }
}
