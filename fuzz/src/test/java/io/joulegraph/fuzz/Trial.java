package io.joulegraph.fuzz;

import io.joulegraph.cli.internal.Main;
import io.joulegraph.cli.internal.option.ExitStatus;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** One command on one input. Any result or refusal will do, unless it shows a fault. */
final class Trial {
  /** A count that wrapped round, or a figure that is no number. */
  private static final Pattern NONSENSE =
      Pattern.compile(
          "\"(?:total\": \\{\\s*\"energy_j|time_s|macs|flops|samples|\\w*bytes\\w*|variance_j2)\": ?-(?!0\\.0\\b)"
              + "|\"\\w+\": ?\"?-?(?:NaN|Infinity)\\b(?!\")");

  private static final Pattern LEAK = Pattern.compile("\\w+Exception|Out of memory|: null\\b");

  private final Path folder;
  private final List<String> command = new ArrayList<>();
  private Optional<Path> input = Optional.empty();
  private int status;
  private Optional<String> fault = Optional.empty();

  Trial(Path folder) {
    this.folder = folder;
  }

  /** A file that {@link FuzzTarget} has put in the folder, or one to write. */
  String file(String name) {
    return folder.resolve(name).toString();
  }

  String input(String name, byte[] content) throws IOException {
    input = Optional.of(Files.write(folder.resolve(name), content));
    return file(name);
  }

  /** The first word is a command, and the next ones are whole; options are split at spaces. */
  void run(List<String> words, String options) throws IOException {
    command.addAll(words);
    Arrays.stream(options.split(" ")).filter(word -> !word.isEmpty()).forEach(command::add);
    // A trial that hangs ends the fuzzer, and this says which it was.
    Files.writeString(folder.resolve("last-command.txt"), String.join(" ", command));
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    status = Main.run(command.toArray(String[]::new), new PrintWriter(out), new PrintWriter(err));
    if (status == ExitStatus.FAULT) {
      fault = Optional.of(err.toString());
    } else {
      fault =
          first(LEAK, err.toString())
              .or(() -> first(NONSENSE, out.toString()))
              .map(found -> command.get(0) + " shows " + found + "\n" + err);
    }
  }

  /** For work that no command line can state. */
  void ended(int status, String description, Optional<String> fault) {
    command.add(description);
    this.status = status;
    this.fault = fault;
  }

  private static Optional<String> first(Pattern pattern, String text) {
    return pattern.matcher(text).results().findFirst().map(MatchResult::group);
  }

  boolean refused() {
    return status == ExitStatus.BAD_INPUT;
  }

  /** Keeps the first input that shows each fault, with its command, in a folder of its own. */
  void keepFault(Path findings) throws IOException {
    if (fault.isEmpty()) {
      return;
    }
    List<String> lines = fault.get().lines().toList();
    String kind =
        lines.stream()
            .filter(line -> line.startsWith("\tat io.joulegraph"))
            .findFirst()
            .orElse(lines.get(0));
    Path own = findings.resolve(Integer.toHexString(kind.hashCode()));
    if (!Files.exists(own)) {
      Files.createDirectories(own);
      Files.writeString(own.resolve("fault.txt"), String.join(" ", command) + "\n" + fault.get());
      if (input.isPresent()) {
        Files.copy(input.get(), own.resolve(input.get().getFileName()));
      }
    }
  }
}
