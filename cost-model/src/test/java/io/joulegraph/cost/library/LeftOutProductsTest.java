package io.joulegraph.cost.library;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.library.internal.LibraryBuilder;
import io.joulegraph.cost.library.internal.pricing.IndexedLibrary;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The figures of docs/calibration.md: public GEMM timings, with whole (n, k) pairs left out. */
class LeftOutProductsTest {
  @ParameterizedTest
  @CsvSource({
    "h200-sxm,sustained",
    "b200,sustained",
    "h100-sxm,burst",
    "l40s,burst",
    "a100-sxm-80gb,burst"
  })
  void neighboursBeatThePhysicalModel(String id, String load) throws IOException {
    // The shipped correction has seen these rows, so the physical model stands alone here.
    Gpu gpu = GpuModel.of(Gpu.named(id)).with(Map.of());
    StringBuilder seen = new StringBuilder("gpu,element,time_ms,power_w,load\n");
    StringBuilder leftOut = new StringBuilder(seen);
    Random random = new Random(1);
    for (String line : Files.readAllLines(ReferenceData.path("data/kernels/gemm.csv"))) {
      String[] cells = line.split(",", -1);
      if (cells[0].equals(id) && cells[1].endsWith("16")) {
        String row =
            id + ",gemm " + cells[1] + " m=" + cells[2] + " n=" + cells[3] + " k=" + cells[4] + ","
                + cells[5] + "," + cells[6] + "," + load + "\n";
        if (Math.floorMod((cells[3] + " " + cells[4]).hashCode(), 5) != 0) {
          seen.append(row);
        } else if (random.nextInt(5) == 0) {
          leftOut.append(row);
        }
      }
    }
    SignatureLibrary library =
        new IndexedLibrary(
            LibraryBuilder.build(
                MeasurementCsv.parse(seen.toString(), Path.of("seen")), name -> gpu, 0.029));
    OperatingPoint point =
        load.equals("burst") ? OperatingPoint.DEFAULT.inBursts() : OperatingPoint.DEFAULT;
    Score model = new Score();
    Score corrected = new Score();
    for (Measurements.KernelRun run :
        MeasurementCsv.parse(leftOut.toString(), Path.of("left out")).kernels()) {
      LibraryPrices prices = library.price(gpu, run.workload(), point);
      assertThat(prices.launches().get(0).source()).isEqualTo(Source.INTERPOLATED);
      model.add(prices.model().signature(run.element()), run.reading());
      corrected.add(prices.launches().get(0), run.reading());
    }
    System.out.println(id + "\n  model:      " + model + "\n  neighbours: " + corrected);
    assertThat(corrected.time.getAverage()).isLessThan(model.time.getAverage());
    assertThat(corrected.energy.getAverage()).isLessThanOrEqualTo(model.energy.getAverage());
  }

  private static final class Score {
    final DoubleSummaryStatistics time = new DoubleSummaryStatistics();
    final DoubleSummaryStatistics energy = new DoubleSummaryStatistics();
    int timeCovered;
    int energyCovered;

    void add(Signature signature, Measurements.Reading reading) {
      double variance =
          signature.timeVariance()
              + signature.modelError().stream()
                  .mapToDouble(each -> each.seconds() * each.seconds())
                  .sum();
      time.accept(Math.abs(signature.seconds() / reading.seconds() - 1));
      timeCovered +=
          Math.abs(signature.seconds() - reading.seconds()) <= 1.96 * Math.sqrt(variance) ? 1 : 0;
      reading
          .joules()
          .ifPresent(
              joules -> {
                energy.accept(Math.abs(signature.energyJoules() / joules - 1));
                energyCovered +=
                    Math.abs(signature.energyJoules() - joules)
                            <= 1.96
                                * Math.sqrt(signature.modelVariance() + signature.noiseVariance())
                        ? 1
                        : 0;
              });
    }

    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "time %.1f%% off, %d of %d in the 95%% interval; energy %.1f%% off, %d of %d",
          100 * time.getAverage(),
          timeCovered,
          time.getCount(),
          100 * energy.getAverage(),
          energyCovered,
          energy.getCount());
    }
  }
}
