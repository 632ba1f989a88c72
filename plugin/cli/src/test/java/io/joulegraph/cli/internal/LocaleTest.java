package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Turkish has a dotless i, German a decimal comma, and Egyptian Arabic digits of its own. */
class LocaleTest {
  private static final String MODEL = " @samediff/digits.fb --gpu H100 --dim batch=2048";
  private static final List<String> COMMANDS =
      List.of(
          "estimate" + MODEL + " --output OUT.fb --report OUT.html --trace OUT.json --samples 9",
          "estimate" + MODEL + " --format CSV --mode TRAINING --data-parallel-size 2",
          "estimate @models/gpt2.onnx --gpu NVIDIA-A10 --dim sequence=8 --output OUT.onnx --format JSON",
          "check" + MODEL + " --max-time 1.5MIN --max-energy 0.5mJ --junit OUT.xml",
          "compare" + MODEL + " --gpu t4",
          "kernels" + MODEL,
          "fuse" + MODEL,
          "place" + MODEL + " --gpus 2 --global-batch-size 4096 --output OUT.yaml",
          "frontier --tasks @tasks/clock-changes.yaml",
          "compose @tasks/in-context.yaml --context STEADY",
          "calibrate @measurements/planted-pair.csv --output OUT.library.json",
          "validate @measurements/planted-pair.csv",
          "estimate" + MODEL + " --clock 99999.5",
          "gpus");

  @TempDir Path folder;

  /** Runs every command in one JVM, and keeps what it prints beside what it writes. */
  public static void main(String[] folders) throws IOException {
    Path output = Path.of(folders[1]);
    StringWriter said = new StringWriter();
    for (String command : COMMANDS) {
      String[] words =
          Stream.of(command.split(" "))
              .map(word -> word.startsWith("@") ? folders[0] + "/" + word.substring(1) : word)
              .map(word -> word.startsWith("OUT") ? output.resolve(word).toString() : word)
              .toArray(String[]::new);
      int status = Main.run(words, new PrintWriter(said), new PrintWriter(said));
      said.append("status " + status + "\n");
    }
    Files.writeString(output.resolve("said.txt"), said.toString());
  }

  @Test
  void everyCommandGivesTheSameBytes() throws Exception {
    List<String> english = filesIn("en", "US", "UTF-8");
    assertThat(english).hasSize(8);
    assertThat(english.get(7)).doesNotContain("status 70").containsOnlyOnce("status 2");
    assertThat(filesIn("tr", "TR", "ISO-8859-9")).isEqualTo(english);
    assertThat(filesIn("de", "DE", "ISO-8859-1")).isEqualTo(english);
    assertThat(filesIn("ar", "EG", "UTF-8")).isEqualTo(english);
  }

  private List<String> filesIn(String language, String country, String charset) throws Exception {
    Path output = Files.createDirectories(folder.resolve("my results"));
    List<String> options =
        List.of(
            "-Duser.language=" + language,
            "-Duser.country=" + country,
            "-Dfile.encoding=" + charset);
    Run run =
        Forked.start(
                LocaleTest.class, folder, options, ReferenceData.repository("fixtures"), output)
            .finish();
    assertThat(run.status()).as(run.err()).isZero();
    List<String> contents = new ArrayList<>();
    try (Stream<Path> files = Files.list(output)) {
      for (Path file : files.sorted().toList()) {
        contents.add(Files.readString(file, StandardCharsets.ISO_8859_1));
        Files.delete(file);
      }
    }
    return contents;
  }
}
