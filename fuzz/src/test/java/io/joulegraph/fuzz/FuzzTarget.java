package io.joulegraph.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Jazzer's entry point. A fault is kept in {@code findings}, and the search goes on. */
public final class FuzzTarget {
  private static final Path FOLDER = Path.of("").toAbsolutePath();
  private static final List<Format> FORMATS = formats(System.getProperty("fuzz.formats", ""));

  private FuzzTarget() {}

  /** Those named between commas; all for none. */
  static List<Format> formats(String names) {
    return names.isEmpty()
        ? List.of(Format.values())
        : Arrays.stream(names.toUpperCase(Locale.ROOT).split(",")).map(Format::valueOf).toList();
  }

  /** Writes the sound files that go with the fuzzed ones. */
  public static void fuzzerInitialize() throws IOException {
    Files.write(FOLDER.resolve("block.onnx"), OnnxSeeds.ALL.get(0).toByteArray());
    OnnxSeeds.loop().write(FOLDER.resolve("loop.onnx"));
    Files.writeString(FOLDER.resolve("sound.csv"), Seeds.resource("measurements.csv"));
    new Trial(FOLDER).run(List.of("calibrate", "sound.csv"), "--output library.json");
    new Trial(FOLDER)
        .run(
            List.of("check", Format.SAVED.get(0).toString()),
            "--gpu h100 --max-energy 1J --output annotated.fb");
  }

  public static void fuzzerTestOneInput(byte[] bytes) throws IOException {
    Choices choices = new Choices(bytes);
    Format format = choices.among(FORMATS);
    Trial trial = new Trial(FOLDER);
    format.attempt(trial, choices);
    trial.keepFault(FOLDER.resolve("findings"));
    Files.writeString(
        FOLDER.resolve("trials.txt"),
        format + (trial.refused() ? " refused\n" : " estimated\n"),
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }
}
