package io.joulegraph.calibration;

import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/** What {@code calibration/run} starts. */
public final class Calibrator {
  private Calibrator() {}

  /** The arguments are the repository, the command and the folder of public data. */
  public static void main(String[] arguments) throws IOException {
    PrintWriter out = new PrintWriter(System.out, true, StandardCharsets.UTF_8);
    String command = arguments.length == 3 ? arguments[1] : "";
    try {
      switch (command) {
        case "rebuild" -> {
          Path repository = Path.of(arguments[0]);
          GpuFileRebuild.run(
              repository, Path.of(arguments[2]), repository.resolve(GpuFileRebuild.SHIPPED), out);
        }
        case "accuracy" -> {
          if (!AccuracyReport.write(Path.of(arguments[0]), Path.of(arguments[2]), out)) {
            System.exit(1);
          }
        }
        default -> throw new BadInputException("Usage: calibration/run rebuild|accuracy DATA");
      }
    } catch (BadInputException e) {
      System.err.println(e.getMessage());
      System.exit(2);
    }
  }
}
