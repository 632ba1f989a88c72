package io.joulegraph.onnx.internal.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class BadFileTest {
  @TempDir Path folder;

  private static void assertRefused(Path file, String words) {
    assertThatThrownBy(() -> OnnxReader.read(file))
        .isInstanceOf(GraphException.class)
        .hasMessageStartingWith(file.toString())
        .hasMessageContaining(words);
  }

  private static OnnxBuilder sample() {
    OnnxBuilder branch = new OnnxBuilder().reals("s", 1f, 2f).node("Mul", "x s", "m").output("m");
    return new OnnxBuilder()
        .input("x", "batch", 2)
        .integers("shape", -1, 2)
        .weight("w", 100, 100)
        .node("If", "c", "y")
        .named("/a/a.0/If")
        .with("then_branch", branch)
        .with("alpha", 0.5)
        .with("pads", List.of(1, 2))
        .output("y");
  }

  static Stream<Arguments> otherFiles() {
    return Stream.of(
        Arguments.of("is empty", ""),
        Arguments.of(
            "git lfs pull",
            "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"),
        Arguments.of("PyTorch checkpoint", "PK\3\4\0\0\10\10\0\0archive/data.pkl"),
        Arguments.of("zip archive", "PK\3\4\0\0\10\10\0\0model.onnx"),
        Arguments.of("pickle", "\200\2\212\nl"),
        Arguments.of("safetensors", "\100\0\0\0\0\0\0\0{\"w\":{\"dtype\":\"F32\""),
        Arguments.of("GGUF", "GGUF\3\0\0\0"),
        Arguments.of("HDF5", "\211HDF\r\n\32\n"),
        Arguments.of("TensorFlow Lite", "\34\0\0\0TFL3"),
        Arguments.of("written as text", "ir_version: 8\ngraph {\n"),
        Arguments.of("HTML", "\n\n<!DOCTYPE html>\n<html>"),
        Arguments.of("JSON", "{\n  \"architectures\": []}"),
        Arguments.of("a text file", "hello\n"),
        Arguments.of("is not an ONNX model", "\0\1\2\3"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("otherFiles")
  void saysWhatAFileIs(String words, String content) throws IOException {
    assertRefused(
        Files.write(folder.resolve("model.onnx"), content.getBytes(StandardCharsets.ISO_8859_1)),
        words);
  }

  @Test
  void readsAModelWhateverItsName() {
    assertThat(OnnxReader.read(sample().write(folder.resolve("model.fb"))).graph().nodes())
        .hasSize(1);
  }

  @Test
  void refusesWhatIsNoUsableFile() throws IOException {
    assertRefused(folder, "is a folder");
    assertRefused(folder.resolve("absent.onnx"), "does not exist");
    assertRefused(sample().opset("", 6).write(folder.resolve("old.onnx")), "opset 6");
    assertRefused(
        sample().weight("vast", 1L << 40, 1L << 40).write(folder.resolve("vast.onnx")),
        "'vast' has the impossible shape");
    try (RandomAccessFile file =
        new RandomAccessFile(folder.resolve("large.onnx").toFile(), "rw")) {
      file.setLength(1L << 31);
    }
    assertRefused(folder.resolve("large.onnx"), "2 GiB");
  }

  @Test
  void refusesExcessiveNesting() {
    OnnxBuilder nested = new OnnxBuilder();
    for (int depth = 0; depth < 40; depth++) {
      nested = new OnnxBuilder().node("If", "c", "y").with("then_branch", nested);
    }
    assertRefused(nested.write(folder.resolve("deep.onnx")), "nests subgraphs");
  }

  @Test
  void noticesACutAtAnyByte() {
    byte[] whole = sample().build().toByteArray();
    for (int length = 1; length < whole.length; length++) {
      ByteBuffer cut = ByteBuffer.wrap(whole, 0, length);
      assertThatThrownBy(() -> OnnxReader.read(cut))
          .isInstanceOf(GraphException.class)
          .hasMessageContaining("truncated");
    }
  }

  @Test
  void corruptBytesAreReadOrRefusedButNeverCrash() {
    byte[] whole = sample().build().toByteArray();
    Random random = new Random(1);
    int refused = 0;
    int trials = 20_000;
    for (int trial = 0; trial < trials; trial++) {
      byte[] bytes = whole.clone();
      int at = random.nextInt(bytes.length);
      // A run of set bits makes a vast or negative length.
      Arrays.fill(
          bytes,
          at,
          Math.min(bytes.length, at + random.nextInt(3) * random.nextInt(6)),
          (byte) 0xff);
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      try {
        OnnxReader.read(ByteBuffer.wrap(bytes));
      } catch (GraphException e) {
        refused++;
      }
    }
    assertThat(refused).isStrictlyBetween(0, trials);
  }
}
