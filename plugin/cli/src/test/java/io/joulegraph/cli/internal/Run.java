package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** One run of the command line, as a user sees it. */
record Run(int status, String out, String err) {
  static Run of(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status = Main.run(words(arguments), new PrintWriter(out), new PrintWriter(err));
    return new Run(status, out.toString(), err.toString());
  }

  static String[] words(Object... arguments) {
    return Arrays.stream(arguments)
        .flatMap(word -> word instanceof List<?> list ? list.stream() : Stream.of(word))
        .map(Object::toString)
        .toArray(String[]::new);
  }

  static Path fixture(String name) {
    return ReferenceData.repository("fixtures/models/" + name + ".onnx");
  }

  JsonNode json() {
    try {
      return new ObjectMapper().readTree(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  double total(String key) {
    assertThat(out).as(err).isNotEmpty();
    return json().required("total").required(key).doubleValue();
  }

  /** Holds that it ended in a short error with those words and no stack trace. */
  void isRefusedWith(String... words) {
    assertThat(status).as(err).isEqualTo(2);
    assertThat(out).isEmpty();
    assertThat(err).contains(words).doesNotContain("Exception", "\tat ");
    assertThat(err.lines().count()).isLessThanOrEqualTo(4);
  }
}
