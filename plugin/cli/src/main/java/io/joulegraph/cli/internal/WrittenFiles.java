package io.joulegraph.cli.internal;

import io.joulegraph.api.Report;
import io.joulegraph.cost.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Refuses, before a command starts, a file that cannot be written or that has another use. */
final class WrittenFiles {
  private static final List<String> OUTPUTS = List.of("--report", "--trace", "--junit", "--output");

  /** What each command's {@code --output} renews in place, being of the same kind. */
  private static final Map<String, List<String>> RENEWED =
      Map.ofEntries(
          Map.entry("estimate", List.of("MODEL")),
          Map.entry("check", List.of("MODEL", "--baseline")),
          Map.entry("fuse", List.of("MODEL")),
          Map.entry("reorder", List.of("MODEL")),
          Map.entry("place", List.of("--plan")),
          Map.entry("validate", List.of("--signatures")));

  private WrittenFiles() {}

  static void check(CommandSpec command) {
    Map<Path, String> writers = new HashMap<>();
    for (String option : OUTPUTS) {
      OptionSpec spec = command.findOption(option);
      if (spec == null || spec.stringValues().isEmpty() || spec.paramLabel().equals("DIR")) {
        continue;
      }
      Path output = Path.of(spec.stringValues().get(0));
      String earlier = writers.put(output.toAbsolutePath().normalize(), option);
      if (earlier != null) {
        throw new BadInputException(
            "Cannot write %s twice. Give %s and %s a file each."
                .formatted(output, earlier, option));
      }
      List<String> renewed =
          option.equals("--output") ? RENEWED.getOrDefault(command.name(), List.of()) : List.of();
      List<Path> inputs = new ArrayList<>();
      for (ArgSpec other : command.args()) {
        boolean spared = OUTPUTS.contains(name(other)) || renewed.contains(name(other));
        if (!spared && other.paramLabel().matches(".*(FILE|MODEL|OLD).*")) {
          other.stringValues().forEach(file -> inputs.add(Path.of(file)));
        }
      }
      try {
        Report.checkWritable(output, inputs);
      } catch (BadInputException e) {
        throw new BadInputException(option + ": " + e.getMessage(), e);
      }
    }
  }

  private static String name(ArgSpec argument) {
    return argument instanceof OptionSpec option ? option.longestName() : argument.paramLabel();
  }
}
