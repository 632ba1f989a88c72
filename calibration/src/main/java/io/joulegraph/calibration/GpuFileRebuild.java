package io.joulegraph.calibration;

import io.joulegraph.cli.internal.Main;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileReader;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Makes the shipped GPU files by running {@code joulegraph calibrate} once for each step. */
final class GpuFileRebuild {
  static final String SHIPPED =
      "cost-model/src/main/resources/io/joulegraph/cost/pricing/internal/gpu";

  private GpuFileRebuild() {}

  /** Nothing in {@code output} changes until every fit has succeeded. */
  static void run(Path repository, Path data, Path output, PrintWriter out) throws IOException {
    PublicData rows = new PublicData(data, repository.resolve("fixtures/models"));
    List<FitStep> steps = FitStep.read(repository);
    Path work = Files.createTempDirectory("joulegraph-calibration");
    try {
      GpuModel priors = GpuFileReader.read(FitStep.datasheet(repository, FitStep.PRIORS));
      Files.writeString(work.resolve(FitStep.PRIORS + ".json"), GpuFileWriter.text(priors));
      for (FitStep step : steps) {
        Path base = Files.writeString(work.resolve("base.yaml"), step.base(repository, ".json"));
        Path fitted = work.resolve(step.gpu() + ".json");
        Optional<String> csv = rows.csv(step.gpu());
        if (csv.isPresent()) {
          calibrate(
              Files.writeString(work.resolve(step.gpu() + ".csv"), csv.get()), base, fitted, out);
        } else {
          // With nothing to fit, the file only spells out what it borrows.
          Files.writeString(fitted, GpuFileWriter.text(GpuFileReader.read(base)));
        }
      }
      for (FitStep step : steps) {
        String name = step.gpu() + ".json";
        AtomicFile.write(output.resolve(name), Files.readString(work.resolve(name)));
      }
    } finally {
      try (Stream<Path> files = Files.list(work)) {
        for (Path file : files.toList()) {
          Files.delete(file);
        }
      }
      Files.delete(work);
    }
  }

  private static void calibrate(Path csv, Path base, Path fitted, PrintWriter out) {
    String[] arguments = {
      "calibrate", csv.toString(), "--fit", "--gpu", base.toString(), "--output", fitted.toString()
    };
    if (Main.run(arguments, out, out) != 0) {
      throw new BadInputException("The fit of " + csv.getFileName() + " failed; see above.");
    }
  }
}
