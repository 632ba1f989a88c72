package io.joulegraph.cost.internal.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DocumentTest {
  private static DocumentNode yaml(String text) {
    return Document.parse(text, "plan.yaml");
  }

  @ParameterizedTest
  @CsvSource({"1., 1", "+.5, 0.5", "-2.5E+2, -250", "1.e-0003, 0.001", "007, 7"})
  void decimalsAreNumbers(String text, double value) {
    assertThat(UserText.number(text)).hasValue(value);
  }

  @Test
  void longNumbersRoundAsJavaRoundsThem() {
    Random random = new Random(1);
    for (int i = 0; i < 5_000; i++) {
      String text =
          random.nextLong()
              + "."
              + new BigInteger(random.nextInt(90), random)
              + "e"
              + random.nextInt(-350, 280);

      assertThat(UserText.number(text)).as(text).hasValue(Double.parseDouble(text));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "", ".", "-", "-.", "e5", ".e5", "1e", "1e+", "1e00001", "1e5.0", "1.2.3", "--1", "1f",
        "1d2", "0x10", " 1", "1 ", "1e999", "\u0661"
      })
  void nothingElseIsANumber(String text) {
    assertThat(UserText.number(text)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "size: 010\nrate: 1e-3\nname: no\nnone:\n",
        "{size: 10, rate: .001, name: no}",
        "size:\u00A010\nrate: .001\nname: no",
        "// note\n{\"size\": 10, \"rate\": 0.001, \"name\": \"no\",}",
        "{\"size\": 10.0,\n\t\"rate\": \"0.001\", \"name\": \"no\", \"none\": null}"
      })
  void gettersGiveScalarsTheirTypes(String text) {
    DocumentNode root = yaml(text);
    assertThat(root.get("size").positiveInt()).isEqualTo(10);
    assertThat(root.get("rate").number()).isEqualTo(0.001);
    assertThat(root.get("name").text()).isEqualTo("no");
    assertThat(root.find("none")).isEmpty();
    assertThat(root.formatVersion(1)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "size: 1\\nszie: 2|line 2: unknown key 'szie'. Did you mean 'size'?",
        "size: 1\\n\\nsize: 2|line 3: 'size' is already given on line 1",
        "# note\\nsize: .inf|line 2: 'size' must be a finite number",
        "{\"size\": NaN}|line 1: 'size' must be a finite number",
        "size: 1e999|line 1: 'size' must be a finite number",
        "size: -1|line 1: 'size' must be zero or more, but is '-1'",
        "a: &x 1\\nsize: *x|line 2: YAML aliases such as '*x'",
        "format_version: 2\\nnovel: 1|line 1: the file has format_version 2",
        "size: 1\\n---\\nsize: 2|line 3: a second document",
        "a:\\n\\tsize: 1|line 2: not valid YAML",
        "# nothing|line 1: the file needs a value for 'size'"
      })
  void errorsNameThePlace(String text, String message) {
    assertThatThrownBy(
            () -> {
              DocumentNode root = yaml(text.replace("\\n", "\n").replace("\\t", "\t"));
              root.formatVersion(1);
              root.allowOnly("size").get("size").nonNegativeNumber();
            })
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith("plan.yaml, " + message);
  }

  @Test
  void deepNestingIsRefused() {
    assertThatThrownBy(() -> yaml("a: " + "[".repeat(5000))).hasMessageContaining("nested");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void decodesWithAndWithoutAMark(String charset) throws IOException {
    for (String mark : List.of("", "\uFEFF")) {
      assertThat(TextFile.decode((mark + "a: é\r\nb: 2\r").getBytes(charset), "f"))
          .isEqualTo("a: é\nb: 2\n");
    }
  }

  @Test
  void aCodeFenceIsDroppedAndLinesKeepTheirNumbers() {
    assertThat(TextFile.decode("```yaml\na: 1\n```\n".getBytes(StandardCharsets.UTF_8), "f"))
        .isEqualTo("\na: 1\n");
  }

  @Test
  void namesALegacyCodePage() {
    assertThatThrownBy(
            () -> TextFile.decode("a: 1\nb: é\n".getBytes(StandardCharsets.ISO_8859_1), "f"))
        .hasMessageContainingAll("f, line 2", "legacy code page");
  }

  @Test
  void holdsTheSizeLimit(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("big"), "x".repeat((1 << 20) + 1));
    assertThatThrownBy(() -> TextFile.read(file, 1 << 20))
        .hasMessageContaining("larger than 1 MiB");
  }
}
