package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MeasurementSetTest {
  @TempDir Path folder;

  /** Made up: three repeats of a product that take 0.6 ms and 0.36 J on average. */
  private Path rows() throws IOException {
    return Files.writeString(
        folder.resolve("runs.txt"),
        """
        gpu,element,time_ms,energy_j
        h100,gemm bf16 m=4096 n=4096 k=8192,0.599,0.359
        h100,gemm bf16 m=4096 n=4096 k=8192,0.600,0.360
        h100,gemm bf16 m=4096 n=4096 k=8192,0.601,0.361
        """);
  }

  private JouleGraph product() {
    return JouleGraph.load(
            new OnnxBuilder()
                .input("x", 4096, 8192)
                .weight("w", 8192, 4096)
                .node("MatMul", "x w", "y")
                .output("y")
                .write(folder.resolve("product.onnx")))
        .dtype("bf16");
  }

  @Test
  void aLibraryGivesTheMeanOfTheRepeats() throws IOException {
    Path library = folder.resolve("signatures.json");

    Report report = MeasurementSet.read(List.of(rows())).calibrate().write(library);

    Estimate estimate = product().on("h100").signatures(library).estimate();
    assertThat(estimate.energyJoules()).isCloseTo(0.36, withinPercentage(1e-6));
    assertThat(estimate.energyShare(Source.MEASURED)).isCloseTo(1, withinPercentage(1e-6));
    assertThat(report.toString()).contains(library.toString());
  }

  @Test
  void aFitMovesTheKernelModelTowardsTheRows() throws IOException {
    JouleGraph model = product().at(OperatingPoint.DEFAULT.withClockMhz(900));
    double before = model.on("h100").estimate().seconds();
    String row = "h100,product.onnx,bf16,graph,900," + 1.1 * before + "\n";
    Path file =
        Files.writeString(
            folder.resolve("slower.csv"),
            "gpu,model,dtype,runtime,set_clock_mhz,time_s\n" + row.repeat(3));
    Path gpu = folder.resolve("gpu.json");

    MeasurementSet.read(List.of(file)).on("h100").fit().write(gpu);

    assertThat(model.on(gpu.toString()).estimate().seconds() / before).isBetween(1.02, 1.1);
  }

  @Test
  void aPlantedInteractionDeviatesUntilItIsRecorded() {
    MeasurementSet planted =
        MeasurementSet.read(
            List.of(ReferenceData.repository("fixtures/measurements/planted-pair.csv")));
    Path library = folder.resolve("signatures.json");

    Validation first = planted.validate(Optional.empty(), Confidence.DEFAULT);
    first.write(library);

    assertThat(first.deviations()).isPositive();
    assertThat(
            planted
                .validate(Optional.of(SignatureLibrary.read(library)), Confidence.DEFAULT)
                .deviations())
        .isZero();
  }

  @Test
  void theMeasurementsAreNeverOverwritten() throws IOException {
    Path file = rows();
    String before = Files.readString(file);
    MeasurementSet set = MeasurementSet.read(List.of(file));

    assertThatThrownBy(() -> set.calibrate().write(file))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("it is an input");
    assertThatThrownBy(() -> set.calibrate().write(folder.resolve("other.csv")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("named like a measurement file");
    assertThat(file).hasContent(before);
  }
}
