package io.joulegraph.cost.pricing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PricesTest {
  private static final Gpu H100 = Gpu.named("h100");
  private static final MatrixProduct LARGE = MatrixProduct.of(1, 8192, 8192, 8192, Precision.BF16);
  private static final Streaming TINY =
      new Streaming(1024, 2048, 2048, 1, Streaming.Access.CONTIGUOUS);

  static Prices alone(Gpu gpu, Element element, OperatingPoint point) {
    return gpu.price(new Workload(List.of(new Launches(element, 1)), 0), point);
  }

  private static Signature signature(Gpu gpu, Element element) {
    return alone(gpu, element, OperatingPoint.DEFAULT).signature(element);
  }

  private static double relativeError(Term term) {
    return term.totals().modelSdJoules() / term.totals().energyJoules();
  }

  private static Term leaf(Gpu gpu, Element element) {
    return Term.leaf("kernel", signature(gpu, element));
  }

  @Test
  void aLowerLimitLowersTheClockAndIsHeld() {
    Prices stock = alone(H100, LARGE, OperatingPoint.DEFAULT);
    Prices capped = alone(H100, LARGE, OperatingPoint.DEFAULT.withPowerLimitWatts(400));
    Signature signature = capped.signature(LARGE);
    assertThat(capped.clockMhz()).isLessThan(stock.clockMhz());
    assertThat(signature.energyJoules() / signature.seconds()).isBetween(0.95 * 400, 400.0);
    assertThat(capped.assumptions()).anyMatch(text -> text.contains("400 W power limit throttles"));
  }

  @Test
  void aLimitBelowTheLowestClockMakesTheGpuPause() {
    Prices prices = alone(H100, LARGE, OperatingPoint.DEFAULT.withPowerLimitWatts(100));
    Signature signature = prices.signature(LARGE);
    assertThat(signature.energyJoules() / signature.seconds()).isLessThanOrEqualTo(100);
    assertThat(prices.assumptions()).anyMatch(text -> text.contains("pause"));
  }

  @Test
  void aBurstIsFasterThanTheSustainedRate() {
    assertThat(alone(H100, LARGE, OperatingPoint.DEFAULT.inBursts()).signature(LARGE).seconds())
        .isLessThan(0.95 * signature(H100, LARGE).seconds());
  }

  @Test
  void staticPowerIsTheMeasuredReadyPowerAndGrowsWithTemperature() {
    // EnergAIzer read 67.34 W on a ready A100 PCIe at 1410 MHz; its leakage is about 0.3 W/°C.
    Gpu gpu = Gpu.named("a100-pcie-40gb");
    Prices usual = alone(gpu, TINY, OperatingPoint.DEFAULT);
    OperatingPoint hot =
        OperatingPoint.DEFAULT.withTemperatureCelsius(usual.temperatureCelsius() + 10);
    assertThat(usual.staticWatts()).isCloseTo(67.34, within(0.5));
    assertThat(alone(gpu, TINY, hot).staticWatts() - usual.staticWatts()).isCloseTo(3, within(0.2));
  }

  @Test
  void aPointOutOfRangeIsRefusedWithTheRange() {
    OperatingPoint point = OperatingPoint.DEFAULT;
    assertThatThrownBy(() -> alone(H100, TINY, point.withClockMhz(2500)))
        .isInstanceOf(BadInputException.class)
        .hasMessage(
            "A clock of 2500 MHz is out of range for h100-sxm. Give one from 345 to 1980 MHz.");
    for (OperatingPoint bad :
        List.of(
            point.withClockMhz(Double.NaN),
            point.withPowerLimitWatts(50),
            point.withPowerLimitWatts(701),
            point.withTemperatureCelsius(300))) {
      assertThatThrownBy(() -> alone(H100, TINY, bad)).hasMessageContaining("out of range");
    }
  }

  @Test
  void aSmallEagerPassWaitsOnTheHostAndAGraphDoesNot() {
    List<Launches> launches = List.of(new Launches(TINY, 1000));
    Prices eager = H100.price(new Workload(launches, 1000), OperatingPoint.DEFAULT);
    Prices graph = H100.price(new Workload(launches, 0), OperatingPoint.DEFAULT);
    double demands = 1000 * eager.signature(TINY).seconds() + eager.hostWait().seconds();
    assertThat(demands / 1000).isBetween(8e-6, 35e-6);
    assertThat(eager.hostWait().staticWatts()).isEqualTo(eager.signature(TINY).staticWatts());
    assertThat(graph.hostWait().energyJoules()).isZero();
  }

  @Test
  void theProductsOfOneOperatorShareOneCallIntoTheLibrary() {
    MatrixProduct step = MatrixProduct.of(1, 1, 64, 64, Precision.FP16);
    double[] seconds =
        Stream.of(step, TINY)
            .mapToDouble(
                element -> {
                  Workload cell = new Workload(List.of(new Launches(element, 1000)), 1);
                  Prices prices = H100.price(cell, OperatingPoint.DEFAULT);
                  return 1000 * prices.signature(element).seconds() + prices.hostWait().seconds();
                })
            .toArray();
    assertThat(seconds[0] - seconds[1]).isBetween(0.0, 35e-6);
  }

  @Test
  void whileTheHostSetsThePaceKernelSpeedDoesNotMoveTheTotal() {
    Prices prices =
        H100.price(new Workload(List.of(new Launches(TINY, 1000)), 1000), OperatingPoint.DEFAULT);
    Term demands =
        Term.sequence(
            Term.leaf("kernel", prices.signature(TINY)).repeat(1000),
            Term.leaf("wait", prices.hostWait()));
    Map<String, Double> factors = demands.totals().modelErrorJoules();
    assertThat(factors.getOrDefault("h100-sxm/time", 0.0)).isCloseTo(0, within(1e-12));
    assertThat(factors.get("h100-sxm/host")).isPositive();
  }

  @Test
  void modelErrorDoesNotAverageOutOverRepeats() {
    assertThat(relativeError(leaf(H100, LARGE).repeat(1000)))
        .isCloseTo(relativeError(leaf(H100, LARGE)), within(1e-9));
  }

  @Test
  void anUnmeasuredClassIsWideAndNotFitted() {
    Convolution depthwise =
        new Convolution(32, 96, 96, 96, 3136, 9, Precision.BF16, 19267584, 1728, 19267584);
    assertThat(signature(H100, LARGE).source()).isEqualTo(Source.FITTED);
    assertThat(signature(H100, depthwise).source()).isEqualTo(Source.DATASHEET);
    assertThat(relativeError(leaf(H100, depthwise)))
        .isGreaterThan(2 * relativeError(leaf(H100, LARGE)));
    assertThat(alone(H100, depthwise, OperatingPoint.DEFAULT).assumptions())
        .anyMatch(text -> text.contains("priors alone") && text.contains("depthwise"));
  }

  @Test
  void theIntervalWidensAwayFromTheMeasuredClock() {
    Element element = new Streaming(1 << 26, 1 << 27, 1 << 27, 1, Streaming.Access.CONTIGUOUS);
    Prices near = alone(H100, element, OperatingPoint.DEFAULT.withClockMhz(1830));
    Prices far = alone(H100, element, OperatingPoint.DEFAULT.withClockMhz(900));
    assertThat(relativeError(Term.leaf("far", far.signature(element))))
        .isGreaterThan(relativeError(Term.leaf("near", near.signature(element))));
    assertThat(far.assumptions()).anyMatch(text -> text.contains("extrapolated 930 MHz"));
  }

  @Test
  void aMissingPrecisionIsNamed() {
    assertThat(alone(Gpu.named("t4"), LARGE, OperatingPoint.DEFAULT).assumptions())
        .contains("t4 has no bf16 arithmetic, so it is priced at the fp16 rate.");
  }

  @Test
  void halfTheMultiprocessorsTakeAboutTwiceAsLongOnAProduct() {
    Prices prices = alone(H100, LARGE, OperatingPoint.DEFAULT);
    assertThat(prices.signature(LARGE, 66).seconds() / prices.signature(LARGE).seconds())
        .isBetween(1.8, 2.1);
    assertThatThrownBy(() -> prices.signature(LARGE, 133)).hasMessageContaining("from 1 to 132");
  }

  @Test
  void anAllReduceOnOneMultiprocessorTakesWhatKareusMeasured() {
    // 7.7 to 11.5 ms, less the 3 ms of the attention block that ran before it.
    Element sum = new Collective(Collective.Kind.ALL_REDUCE, 2, 32 << 20, Link.WITHIN_NODE);
    assertThat(alone(Gpu.named("a100"), sum, OperatingPoint.DEFAULT).signature(sum, 1).seconds())
        .isBetween(4.7e-3, 8.5e-3);
  }

  @Test
  void weightsComeFromMemoryOnceTheModelOutgrowsTheCache() {
    MatrixProduct layer = MatrixProduct.of(1, 1, 1024, 1024, Precision.BF16);
    Workload model = new Workload(List.of(new Launches(layer, 100), new Launches(TINY, 100)), 0);
    assertThat(alone(H100, layer, OperatingPoint.DEFAULT).dramBytes(layer))
        .isLessThan(0.2 * (2 << 20));
    assertThat(H100.price(model, OperatingPoint.DEFAULT).dramBytes(layer))
        .isCloseTo(2 << 20, withinPercentage(1));
  }

  @Test
  void impossibleSizesAreRefusedAndNotPriced() {
    assertThatThrownBy(() -> MatrixProduct.of(1, -4096, -4096, 4096, Precision.BF16))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("MatrixProduct", "-4096");
    assertThatThrownBy(() -> new Collective(Collective.Kind.ALL_REDUCE, 0, 8, Link.WITHIN_NODE))
        .hasMessageContaining("ranks");
  }
}
