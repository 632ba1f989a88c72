package io.joulegraph.cost.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.library.internal.LibraryBuilder;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.LibraryReader;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.cost.library.internal.pricing.IndexedLibrary;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SignatureLibraryTest {
  private static final Gpu GPU = Gpu.named("a100-pcie-40gb");
  private static final OperatingPoint AT_900 = OperatingPoint.DEFAULT.withClockMhz(900);
  private static final String A = "gemm bf16 m=2048 n=2048 k=2048";
  private static final String B = "streaming bf16 values=50000000";
  private static final String C = "softmax bf16 rows=65536 length=512";

  /** Goes through the library's file, so that every test also checks what is stored. */
  static SignatureLibrary library(String... rows) {
    String csv =
        "gpu,set_clock_mhz,element,time_ms,energy_mj,power_w,beside\n"
            + Stream.of(rows)
                .map(row -> "a100-pcie-40gb,900," + row + "\n")
                .collect(Collectors.joining());
    LibraryData built =
        LibraryBuilder.build(MeasurementCsv.parse(csv, Path.of("m.csv")), Gpu::named, 0.03);
    return new IndexedLibrary(
        LibraryReader.of(Document.parse(LibraryWriter.text(built), "l.json")));
  }

  private static Workload pass(String... elements) {
    return new Workload(
        Stream.of(elements).map(text -> new Workload.Launches(ElementText.parse(text), 1)).toList(),
        0);
  }

  private static Signature only(SignatureLibrary library, String element, OperatingPoint point) {
    return library.price(GPU, pass(element), point).launches().get(0);
  }

  private static Signature model(String element, OperatingPoint point) {
    return GPU.price(pass(element), point).signature(ElementText.parse(element));
  }

  private static String offBy(String element, double factor) {
    Signature model = model(element, AT_900);
    return element
        + ","
        + factor * 1e3 * model.seconds()
        + ","
        + factor * 1e3 * model.energyJoules();
  }

  private static double relativeError(Signature signature) {
    return Math.sqrt(signature.modelVariance()) / signature.energyJoules();
  }

  @Test
  void aMeasuredElementWinsAndKeepsTheMetersError() {
    Signature measured = only(library(A + ",0.19,29", A + ",0.20,30", A + ",0.21,31"), A, AT_900);
    assertThat(measured.source()).isEqualTo(Source.MEASURED);
    assertThat(measured.seconds()).isCloseTo(0.2e-3, withinPercentage(1e-6));
    assertThat(measured.energyJoules()).isCloseTo(0.030, withinPercentage(1e-6));
    assertThat(measured.timeVariance()).isCloseTo(1e-5 * 1e-5, withinPercentage(1e-6));
    assertThat(measured.noiseVariance()).isCloseTo(1e-3 * 1e-3, withinPercentage(1e-6));
    assertThat(measured.modelVariance())
        .isCloseTo(Math.pow(0.03 * 0.030, 2) + 1e-6 / 3, withinPercentage(1e-6));
  }

  @Test
  void anotherClockIsNeverMeasured() {
    LibraryPrices prices = library(A + ",0.2,30").price(GPU, pass(A), AT_900.withClockMhz(1005));
    assertThat(prices.launches().get(0).source()).isEqualTo(Source.INTERPOLATED);
    assertThat(prices.assumptions()).anyMatch(sentence -> sentence.contains("another clock"));
  }

  @Test
  void anotherGpuIsLeftAlone() {
    Gpu other = Gpu.named("a10");
    LibraryPrices prices = library(A + ",0.2,30", "ready,,,60").price(other, pass(A), AT_900);
    Signature model = other.price(pass(A), AT_900).signature(ElementText.parse(A));
    assertThat(prices.launches().get(0).energyJoules()).isEqualTo(model.energyJoules());
    assertThat(prices.launches().get(0).modelVariance())
        .isCloseTo(model.modelVariance(), withinPercentage(1e-9));
    assertThat(prices.assumptions())
        .singleElement()
        .asString()
        .contains("not used", "a100-pcie-40gb");
  }

  @Test
  void aRunInCompanyIsNotTheElementAlone() {
    assertThat(only(library(A + ",0.4,60,," + B), A, AT_900).energyJoules())
        .isEqualTo(model(A, AT_900).energyJoules());
  }

  @Test
  void aTimeAloneDoesNotMeasureEnergy() {
    double seconds = 1.2 * model(A, AT_900).seconds();
    Signature timed = only(library(A + "," + 1e3 * seconds), A, AT_900);
    assertThat(timed.source()).isEqualTo(Source.INTERPOLATED);
    assertThat(timed.seconds()).isCloseTo(seconds, withinPercentage(0.5));
    assertThat(timed.dynamicJoules())
        .isCloseTo(model(A, AT_900).dynamicJoules(), withinPercentage(1e-6));
  }

  @Test
  void aNeighboursSayFadesWithDistanceBackToTheModel() {
    SignatureLibrary library = library(offBy(A, 1.04));
    double correction = 1.04;
    double narrowing = 0;
    for (long m : new long[] {2304, 4096, 16384}) {
      String element = "gemm bf16 m=" + m + " n=2048 k=2048";
      Signature near = only(library, element, AT_900);
      Signature model = model(element, AT_900);
      assertThat(near.source()).isEqualTo(Source.INTERPOLATED);
      assertThat(near.seconds() / model.seconds()).isStrictlyBetween(1.0, correction);
      assertThat(relativeError(near) / relativeError(model)).isStrictlyBetween(narrowing, 1.0);
      correction = near.seconds() / model.seconds();
      narrowing = relativeError(near) / relativeError(model);
    }
    String far = "gemm bf16 m=1 n=64 k=64";
    assertThat(only(library, far, AT_900).energyJoules())
        .isEqualTo(model(far, AT_900).energyJoules());
    assertThat(only(library, far, AT_900).source()).isEqualTo(model(far, AT_900).source());
  }

  @Test
  void aNeighbourThatIsFarOffWidensTheInterval() {
    String next = "gemm bf16 m=4096 n=2048 k=2048";
    Signature near = only(library(offBy(A, 2)), next, AT_900);
    assertThat(near.energyJoules() + 1.96 * Math.sqrt(near.modelVariance()))
        .isGreaterThan(2 * model(next, AT_900).energyJoules());
  }

  @Test
  void aCompositeReplacesItsPartsWhereverTheyRunInOrder() {
    String both = A + " + " + B;
    List<Signature> launches =
        library(both + ",0.5,69", both + ",0.5,71", A + ",0.2,30")
            .price(GPU, pass(A, B, C, B, A, A, B), AT_900)
            .launches();
    for (int start : new int[] {0, 5}) {
      Totals run =
          Term.sequence(
                  Term.leaf("a", launches.get(start)), Term.leaf("b", launches.get(start + 1)))
              .totals();
      assertThat(run.energyJoules()).isCloseTo(0.070, withinPercentage(1e-6));
      assertThat(run.seconds()).isCloseTo(0.5e-3, withinPercentage(1e-6));
      assertThat(launches.get(start).noiseVariance() + launches.get(start + 1).noiseVariance())
          .isCloseTo(2e-6, withinPercentage(1e-6));
      assertThat(launches.get(start + 1).source()).isEqualTo(Source.MEASURED);
    }
    assertThat(launches.get(0).seconds() / launches.get(1).seconds())
        .isCloseTo(launches.get(4).seconds() / launches.get(3).seconds(), withinPercentage(1e-6));
    assertThat(launches.get(3).source()).isNotEqualTo(Source.MEASURED);
    assertThat(launches.get(4).energyJoules()).isCloseTo(0.030, withinPercentage(1e-6));
  }

  @Test
  void oneDeviceKeepsOneStaticPower() {
    LibraryPrices prices =
        library("ready,,,59", "ready,,,61", A + ",0.2,30")
            .price(GPU, pass(A, B, "gemm bf16 m=4096 n=2048 k=2048"), AT_900);
    assertThat(prices.device().idleWatts()).isCloseTo(60, within(1e-9));
    assertThat(prices.launches())
        .extracting(Signature::staticWatts)
        .containsOnly(prices.device().idleWatts());
    assertThat(prices.launches().get(0).dynamicJoules())
        .isCloseTo(0.030 - 60 * 0.2e-3, withinPercentage(1e-6));
  }

  @Test
  void aHigherReadyPowerStillKeepsToThePowerLimit() {
    String large = "gemm bf16 m=8192 n=8192 k=8192";
    Signature limited =
        only(library("ready,,,70"), large, OperatingPoint.DEFAULT.withPowerLimitWatts(180));
    assertThat(limited.staticWatts()).isGreaterThan(60);
    assertThat(limited.energyJoules() / limited.seconds()).isLessThanOrEqualTo(180.01);
  }

  @Test
  void repeatsAreGatheredAndContextsKeptApart() {
    String csv =
        """
        gpu,element,time_ms,temperature_c,cache,implementation
        h100,GEMM,1,50,,cuBLAS
        NVIDIA H100 80GB HBM3,GEMM,3,52,,cublas
        h100,GEMM,4,80,,cublas
        h100,GEMM,5,50,cold,cublas
        h100,GEMM,6,50,,triton
        """
            .replace("GEMM", A);
    LibraryData library =
        LibraryBuilder.build(MeasurementCsv.parse(csv, Path.of("m.csv")), Gpu::named, 0.03);
    assertThat(library.entries())
        .extracting(LibraryData.Entry::implementation)
        .containsExactly("cuBLAS", "triton");
    assertThat(library.entries().get(0).contexts())
        .extracting(context -> context.seconds().mean())
        .containsExactly(2e-3, 4e-3, 5e-3);
  }

  @Test
  void aClockThatWasOnlySeenCountsAsSet() {
    String csv = "gpu,element,time_ms,power_w,mean_clock_mhz\na100-pcie-40gb," + A + ",0.2,150,900";
    SignatureLibrary library =
        new IndexedLibrary(
            LibraryBuilder.build(MeasurementCsv.parse(csv, Path.of("m.csv")), Gpu::named, 0.03));
    assertThat(only(library, A, AT_900).source()).isEqualTo(Source.MEASURED);
    assertThat(only(library, A, OperatingPoint.DEFAULT).source()).isNotEqualTo(Source.MEASURED);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{\"format_version\": 2, \"interactions\": []}|format_version 2",
        "id: my-gpu|not a signature library",
        "signatures:\\n- {gpu: a10, element: x}|line 2: unknown key 'element'. Did you mean 'elements'?",
        "signatures:\\n- gpu: a10\\n  elements: [gemm bf16 m=1]|line 3: gemm also needs n=N k=N"
      })
  void aBadLibraryIsNamedByItsLine(String text, String message) {
    assertThatThrownBy(() -> LibraryReader.of(Document.parse(text.replace("\\n", "\n"), "l")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
