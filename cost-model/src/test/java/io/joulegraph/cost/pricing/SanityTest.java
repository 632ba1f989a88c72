package io.joulegraph.cost.pricing;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What must hold of any element, on any GPU, at any operating point. */
class SanityTest {
  private static final int TRIALS = 1500;
  private static final int KINDS = 8;

  static List<Gpu> gpus() {
    return Gpu.all();
  }

  private static long size(Random random, int mostBits) {
    long size = (long) Math.pow(2, random.nextDouble() * mostBits);
    return random.nextBoolean() ? size : Long.highestOneBit(size);
  }

  private static <T> T any(Random random, T[] choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** Equal seeds give one element, with one of its sizes grown by that factor. */
  private static Element element(long seed, double growth) {
    Random random = new Random(seed);
    random.nextInt();
    long[] sizes = {size(random, 14), size(random, 14), size(random, 14)};
    int grown = random.nextInt(3);
    sizes[grown] = (long) Math.ceil(sizes[grown] * growth);
    long a = sizes[0];
    long b = sizes[1];
    long c = sizes[2];
    Precision precision = random.nextBoolean() ? Precision.BF16 : any(random, Precision.values());
    long heads = size(random, 6);
    long batch = size(random, 6);
    long head = 32L << random.nextInt(4);
    boolean flag = random.nextBoolean();
    long window = flag ? 9 : 1;
    return switch (random.nextInt(KINDS)) {
      case 0 -> MatrixProduct.of(1, a, b, c, precision);
      case 1 -> MatrixProduct.of(batch, a, 8 * b, 8 * c, precision);
      case 2 ->
          new Attention(batch, heads, heads, a, a + b, head, head, flag, precision, precision);
      case 3 -> new Attention(a, 8 * heads, heads, 1, b, head, head, true, precision, precision);
      case 4 -> {
        long groups = random.nextBoolean() ? 1 : head;
        yield new Convolution(
            batch,
            head,
            head,
            groups,
            a,
            window,
            precision,
            precision.bytes(batch * head * a),
            precision.bytes(head * head / groups * window),
            precision.bytes(batch * head * a));
      }
      case 5 ->
          new Streaming(a * b, 4 * a * b, 2 * a * b, heads, any(random, Streaming.Access.values()));
      case 6 ->
          new RowReduction(any(random, RowReduction.Kind.values()), a, b, 2 * a * b, 2 * a * b);
      default ->
          new Collective(
              any(random, Collective.Kind.values()),
              1 + (int) heads,
              a * b,
              any(random, Link.values()));
    };
  }

  private static OperatingPoint point(Gpu gpu, Random random) {
    return random.nextBoolean()
        ? OperatingPoint.DEFAULT
        : OperatingPoint.DEFAULT
            .withClockMhz(gpu.boostClockMhz() * (0.3 + 0.7 * random.nextDouble()))
            .withPowerLimitWatts(gpu.powerLimitWatts() * (0.55 + 0.45 * random.nextDouble()));
  }

  @ParameterizedTest
  @MethodSource("gpus")
  void nothingIsNegativeOrPassesTheLimitOrThePeak(Gpu gpu) {
    Random random = new Random(1);
    Datasheet datasheet = GpuModel.of(gpu).datasheet();
    for (int seed = 0; seed < TRIALS; seed++) {
      Element element = element(seed, 1);
      Prices prices = PricesTest.alone(gpu, element, point(gpu, random));
      Signature signature = prices.signature(element);
      double seconds = signature.seconds() * (1 + 1e-9);
      assertThat(signature.dynamicJoules()).as("%s", element).isPositive().isFinite();
      assertThat(signature.energyJoules() / seconds)
          .as("%s", element)
          .isLessThanOrEqualTo(prices.powerLimitWatts());
      assertThat(prices.dramBytes(element) / seconds)
          .isLessThanOrEqualTo(datasheet.memoryBytesPerSecond());
      if (element instanceof MatrixProduct product) {
        double peak =
            datasheet.flopsPerCycle(product.precision())
                * prices.multiprocessors()
                * prices.clockMhz()
                * 1e6;
        assertThat(2.0 * product.macs() / seconds).as("%s", element).isLessThanOrEqualTo(peak);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("gpus")
  void moreWorkNeverCostsLessByMoreThanTheModelsError(Gpu gpu) {
    Random random = new Random(2);
    for (int seed = 0; seed < TRIALS; seed++) {
      OperatingPoint point = point(gpu, random);
      Element less = element(seed, 1);
      Element more = element(seed, random.nextBoolean() ? 2 : 1 + random.nextDouble());
      assertThat(
              totals(gpu, more, point)
                  .savingOver(totals(gpu, less, point))
                  .verdict(Confidence.DEFAULT))
          .as("%s against %s at %s", more, less, point)
          .isNotEqualTo(Verdict.BETTER);
    }
  }

  @Test
  void anEmptyWorkloadAndEmptyTensorsHaveFinitePrices() {
    Prices prices = Gpu.named("h200").price(new Workload(List.of(), 0), OperatingPoint.DEFAULT);
    for (Element empty :
        List.of(
            MatrixProduct.of(1, 0, 0, 0, Precision.BF16),
            new Attention(0, 0, 0, 0, 0, 0, 0, true, Precision.BF16, Precision.BF16),
            new Convolution(0, 0, 0, 1, 0, 0, Precision.BF16, 0, 0, 0),
            new RowReduction(RowReduction.Kind.SORT, 0, 0, 0, 0),
            new Collective(Collective.Kind.ALL_REDUCE, 1, 0, Link.WITHIN_NODE))) {
      assertThat(prices.signature(empty).energyJoules()).as("%s", empty).isBetween(0.0, 0.01);
    }
    assertThat(prices.assumptions()).noneMatch(text -> text.contains("NaN"));
  }

  private static Totals totals(Gpu gpu, Element element, OperatingPoint point) {
    return Term.leaf("kernel", PricesTest.alone(gpu, element, point).signature(element)).totals();
  }
}
