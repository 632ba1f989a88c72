package io.joulegraph.cost.calibration.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class GpuFitTest {
  private static final GpuModel A40 = GpuCatalogue.named("a40");

  private static GpuFit fit(GpuModel base, String csv) {
    return GpuFit.fit(base, MeasurementCsv.parse(csv, Path.of("rows.csv")));
  }

  /** A board that streams at 500 GB/s and spends 120 pJ a byte above its ready 70 W. */
  private static String streams(boolean withEnergy) {
    StringBuilder csv =
        new StringBuilder("gpu,element,set_clock_mhz,time_s,power_w\na40,ready,1050,,70\n");
    for (long values = 100_000_000; values <= 4_000_000_000L; values += 100_000_000) {
      double seconds = 4.0 * values / 500e9;
      csv.append("a40,streaming bf16 values=" + values + ",1050," + seconds + ",");
      csv.append(withEnergy ? 70 + 500e9 * 120e-12 + "\n" : "\n");
    }
    return csv.toString();
  }

  private static Signature stream(GpuModel gpu) {
    Element element = new Streaming(1L << 30, 1L << 31, 1L << 31, 1, Streaming.Access.CONTIGUOUS);
    return gpu.price(
            new Workload(List.of(new Workload.Launches(element, 1)), 0),
            OperatingPoint.DEFAULT.withClockMhz(1050))
        .signature(element);
  }

  @Test
  void recoversTheBandwidthAndEnergyOfAMadeUpBoard() {
    Signature fitted = stream(fit(A40, streams(true)).gpu());
    assertThat(fitted.staticWatts()).isCloseTo(70, within(0.1));
    assertThat(fitted.seconds()).isCloseTo((1L << 32) / 500e9, withinPercentage(2));
    assertThat(fitted.energyJoules())
        .isCloseTo((1L << 32) * (70 / 500e9 + 120e-12), withinPercentage(4));
    assertThat(fitted.source()).isEqualTo(Source.FITTED);
  }

  @Test
  void durationsAloneMoveNoEnergyAndClaimNone() {
    GpuModel gpu = fit(A40, streams(false)).gpu();
    assertThat(stream(gpu).seconds()).isCloseTo((1L << 32) / 500e9, withinPercentage(2));
    assertThat(stream(gpu).source()).isEqualTo(Source.DATASHEET);
    assertThat(gpu.parameters().entry(GpuParameter.DRAM_PJ_PER_BYTE))
        .isEqualTo(A40.parameters().entry(GpuParameter.DRAM_PJ_PER_BYTE));
    assertThat(gpu.errors().energy()).isCloseTo(A40.errors().energy(), within(1e-12));
  }

  @Test
  void aClassThatNoRowSpeaksForGetsNoSurer() {
    ModelErrors after = fit(A40, streams(true)).gpu().errors();
    ModelErrors before = A40.errors();
    assertThat(after.energy()).isLessThan(before.energy());
    assertThat(Math.hypot(after.energy(), after.of(KernelClass.PRODUCT).energy()))
        .isCloseTo(
            Math.hypot(before.energy(), before.of(KernelClass.PRODUCT).energy()), within(1e-9));
  }

  @Test
  void impossibleRowsAreReportedAndNotFitted() {
    // 2 × 8192³ FLOPs take 7.3 ms at 149.7 TFLOP/s.
    GpuFit fit =
        fit(
            A40,
            """
            gpu,element,time_ms,power_w
            a40,gemm bf16 m=8192 n=8192 k=8192,5,290
            a40,gemm bf16 m=8192 n=8192 k=8192,10,12
            a40,gemm bf16 m=8192 n=8192 k=8192,10,900
            """);
    assertThat(fit.rowsFitted()).isZero();
    assertThat(fit.notes())
        .satisfiesExactly(
            note -> assertThat(note).contains("line 2", "faster than the peak", "7.34 ms"),
            note -> assertThat(note).contains("line 3", "below the static power"),
            note -> assertThat(note).contains("line 4", "above the power limit"));
    assertThat(GpuFileWriter.text(fit.gpu())).isEqualTo(GpuFileWriter.text(A40));
  }

  @Test
  void theSameRowsGiveTheSameFile() {
    assertThat(GpuFileWriter.text(fit(A40, streams(true)).gpu()))
        .isEqualTo(GpuFileWriter.text(fit(A40, streams(true)).gpu()));
  }
}
