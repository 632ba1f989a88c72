package io.joulegraph.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A quick seeded run of Jazzer; with {@code -Dfuzz.seconds}, a long one from a new seed. */
class FuzzTest {
  private static final int QUICK_TRIALS = 400;
  private static final int STARTS = 300;
  private static final int CHOICE_BYTES = 96;

  @Test
  void everyInputEndsInAResultOrInARefusal() throws IOException, InterruptedException {
    Integer seconds = Integer.getInteger("fuzz.seconds");
    String formats = System.getProperty("fuzz.formats", "");
    int seed = seconds == null ? 1 : new Random().nextInt(1, Integer.MAX_VALUE);
    Path folder =
        Files.createTempDirectory(
            Files.createDirectories(ReferenceData.repository("fuzz/target")), "run-");
    Path corpus = Files.createDirectory(folder.resolve("corpus"));
    Random random = new Random(seed);
    for (int i = 0; i < STARTS; i++) {
      byte[] choices = new byte[CHOICE_BYTES];
      random.nextBytes(choices);
      Files.write(corpus.resolve("start-" + i), choices);
    }

    ProcessBuilder jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:+EnableDynamicAgentLoading",
                "-Djdk.attach.allowAttachSelf=true",
                "-Djoulegraph.root=" + ReferenceData.repository("").toAbsolutePath(),
                "-Dfuzz.formats=" + formats,
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + FuzzTarget.class.getName(),
                "--instrumentation_includes=io.joulegraph.**",
                "--instrumentation_excludes=io.joulegraph.fuzz.**",
                "--custom_hook_includes=io.joulegraph.**",
                "--trace=cov",
                "-seed=" + seed,
                "-max_len=" + CHOICE_BYTES,
                "-timeout=120",
                seconds == null ? "-runs=" + QUICK_TRIALS : "-max_total_time=" + seconds,
                corpus.toString())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("jazzer.log").toFile());
    jazzer.environment().put("JOULEGRAPH_TRACE", "1");

    assertThat(jazzer.start().waitFor())
        .as("Jazzer's exit status; see jazzer.log and last-command.txt in %s", folder)
        .isZero();
    try (Stream<Path> files = Files.walk(folder)) {
      assertThat(files.filter(file -> file.endsWith("fault.txt")).map(FuzzTest::summary)).isEmpty();
    }
    // A seed that no longer reads would leave everything behind the parser untried.
    List<String> trials = Files.readAllLines(folder.resolve("trials.txt"));
    for (Format format : FuzzTarget.formats(formats)) {
      assertThat(trials).contains(format + " estimated", format + " refused");
    }
  }

  @Test
  void theModelsThatItStartsFromAreSound(@TempDir Path folder) throws IOException {
    for (ModelProto seed : OnnxSeeds.ALL) {
      Path file = Files.write(folder.resolve("seed.onnx"), seed.toByteArray());
      assertThat(JouleGraph.load(file).on("h100").estimate().energyJoules()).isNotNegative();
    }
  }

  private static String summary(Path fault) {
    return fault + "\n" + String.join("\n", Seeds.text(fault).lines().limit(8).toList());
  }
}
