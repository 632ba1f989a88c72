package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** The manual's commands run as they are written. */
class DocsTest {
  private static final Pattern FILE = Pattern.compile(".*\\.(json|yaml|onnx|fb|html|xml)");
  private static final Pattern YAML = Pattern.compile("(?s)```yaml\n(.*?)```");

  @TempDir Path folder;

  @TestFactory
  Stream<DynamicTest> everyPagesCommandsRun() throws IOException {
    return Stream.concat(
            Files.list(ReferenceData.repository("docs")).sorted(),
            Stream.of(ReferenceData.repository("README.md")))
        .filter(page -> page.toString().endsWith(".md"))
        .map(page -> DynamicTest.dynamicTest(page.getFileName().toString(), () -> run(page)));
  }

  private void run(Path page) throws IOException {
    String text = Files.readString(page);
    Path own = Files.createDirectory(folder.resolve(page.getFileName()));
    for (String line :
        text.replace("\\\n", "")
            .lines()
            .map(String::strip)
            .filter(each -> each.startsWith("./joulegraph ") && !each.matches(".*[|><].*"))
            .toList()) {
      List<Object> arguments = new ArrayList<>();
      for (String word : line.substring("./joulegraph ".length()).split(" +")) {
        Matcher shown = YAML.matcher(text);
        if (word.endsWith(".yaml") && !word.startsWith("fixtures/") && shown.find()) {
          Files.writeString(own.resolve(word), shown.group(1));
        }
        arguments.add(
            word.startsWith("fixtures/")
                ? ReferenceData.repository(word)
                : FILE.matcher(word).matches() ? own.resolve(word) : word);
      }
      Run run = Run.of(arguments);
      // The example of validate has a fault planted in it.
      assertThat(run.status())
          .as(line + "\n" + run.err())
          .isEqualTo(arguments.get(0).equals("validate") ? 1 : 0);
    }
  }

  @Test
  void theJavaExampleCompilesAndRuns() throws IOException, InterruptedException {
    String example =
        Files.readString(ReferenceData.repository("docs/java.md")).split("```(java)?")[1];
    Path source = Files.writeString(folder.resolve("Example.java"), example);
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");

    Process process =
        new ProcessBuilder(
                java.toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                source.toString())
            .directory(ReferenceData.repository("").toFile())
            .redirectErrorStream(true)
            .start();

    String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(printed).isZero();
    assertThat(printed).contains("on h100-sxm", "pass", "name,energy_j");
  }

  @Test
  void theMavenExampleIsTheBuildThatIsTested() throws IOException {
    String example =
        Files.readString(ReferenceData.repository("docs/maven.md")).split("```(xml)?")[1];
    assertThat(
            Files.readString(ReferenceData.repository("plugin/maven/src/it/within-budget/pom.xml"))
                .replace("@project.version@", "0.1.0"))
        .containsIgnoringWhitespaces(example);
  }
}
