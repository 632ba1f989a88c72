package io.joulegraph.cli.internal;

import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cost.BadInputException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Refuses, before a command starts, a result that would replace a file of another kind. */
final class WrittenFiles {
  private WrittenFiles() {}

  static void check(CommandSpec command) {
    // These write the kind of file that they read, and guard their own inputs.
    if (List.of("calibrate", "validate").contains(command.name())) {
      return;
    }
    String renewed = command.name().equals("place") ? "--plan" : "";
    for (String written : List.of("--output", "--junit")) {
      for (Path output : files(command, written)) {
        for (String read : List.of("--plan", "--gpu", "--signatures")) {
          if (!read.equals(renewed)) {
            OutputOptions.refuseToOverwrite(output, files(command, read).toArray(Path[]::new));
          }
        }
      }
    }
    for (Path junit : files(command, "--junit")) {
      for (Path output : files(command, "--output")) {
        if (junit.toAbsolutePath().normalize().equals(output.toAbsolutePath().normalize())) {
          throw new BadInputException(
              "Cannot write " + junit + " twice. Give --junit and --output a file each.");
        }
      }
    }
  }

  private static List<Path> files(CommandSpec command, String name) {
    OptionSpec option = command.findOption(name);
    return option == null ? List.of() : option.stringValues().stream().map(Path::of).toList();
  }
}
