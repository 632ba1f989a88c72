package io.joulegraph.onnx.internal.write;

import static io.joulegraph.testing.OnnxBuilder.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnx.proto.OnnxMl.TensorProto;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.onnx.internal.write.ExternalData.DataFile;
import io.joulegraph.onnx.internal.write.ExternalData.Outcome;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExternalDataTest {
  /** Four bytes of padding, then the floats 10 and 20. */
  private static final byte[] DATA =
      ByteBuffer.allocate(12)
          .order(ByteOrder.LITTLE_ENDIAN)
          .putInt(-1)
          .putFloat(10)
          .putFloat(20)
          .array();

  @TempDir Path root;
  private Path source;
  private Path output;

  @BeforeEach
  void layOutFolders() throws IOException {
    source = Files.createDirectories(root.resolve("my models"));
    output = Files.createDirectories(root.resolve("out")).resolve("annotated.onnx");
    Files.write(Files.createDirectories(source.resolve("data")).resolve("w.bin"), DATA);
  }

  private Path model(String location) {
    TensorProto weight =
        OnnxBuilder.tensor(TensorProto.DataType.FLOAT, "w", 2)
            .setDataLocation(TensorProto.DataLocation.EXTERNAL)
            .addExternalData(entry("location", location))
            .addExternalData(entry("offset", "4"))
            .addExternalData(entry("length", "8"))
            .build();
    return new OnnxBuilder()
        .input("x", 2)
        .initializer(weight)
        .node("Add", "x w", "y")
        .output("y", 2)
        .write(source.resolve("model.onnx"));
  }

  private static TensorData values(Path model) {
    return OnnxReader.read(model).graph().initializers().get("w").values();
  }

  @Test
  void readsASmallTensorOnlyWhereAllOfItIsPresent() throws IOException {
    assertThat(values(model("data/w.bin"))).isEqualTo(TensorData.ofReals(10, 20));
    Files.write(source.resolve("short.bin"), Arrays.copyOf(DATA, 11));
    assertThat(values(model("short.bin"))).isNull();
    assertThat(values(model("absent.bin"))).isNull();
    assertThat(ExternalData.copyBeside(model("absent.bin"), output))
        .containsExactly(new DataFile("absent.bin", Outcome.ABSENT));
  }

  @Test
  void followsNoPathOutOfTheFolder() throws IOException {
    Path outside = Files.write(root.resolve("outside.bin"), DATA);
    Files.createSymbolicLink(source.resolve("link.bin"), outside);
    for (String location :
        List.of("../outside.bin", "data/../../outside.bin", outside.toString(), "link.bin")) {
      assertThat(values(model(location))).isNull();
      assertThat(ExternalData.copyBeside(model(location), output))
          .containsExactly(new DataFile(location, Outcome.OUTSIDE));
    }
    assertThat(output.getParent()).isEmptyDirectory();
  }

  @Test
  void aCopyInAnotherFolderStillRuns() throws Exception {
    Path input = model("data/w.bin");
    assertThat(ExternalData.copyBeside(input, output))
        .containsExactly(new DataFile("data/w.bin", Outcome.COPIED));
    Files.write(
        output,
        OnnxAnnotatorTest.annotate(
            input, new Annotations(Map.of(), Map.of(0, Map.of("joulegraph.time_s", "1")))));
    assertThat(OnnxAnnotatorTest.run(output, 1, 2)).containsExactly(11, 22);
    assertThat(Files.isSameFile(source.resolve("data/w.bin"), output.resolveSibling("data/w.bin")))
        .isFalse();
    assertThat(ExternalData.copyBeside(input, output))
        .containsExactly(new DataFile("data/w.bin", Outcome.ALREADY_THERE));
    assertThat(ExternalData.copyBeside(input, input)).isEmpty();
  }

  @Test
  void neverOverwritesAnotherFile() throws IOException {
    Path other =
        Files.write(
            Files.createDirectories(output.resolveSibling("data")).resolve("w.bin"), new byte[12]);
    Path input = model("data/w.bin");
    assertThatThrownBy(() -> ExternalData.copyBeside(input, output))
        .isInstanceOf(GraphException.class)
        .hasMessageContaining("exists and differs");
    assertThat(other).hasBinaryContent(new byte[12]);
    assertThatThrownBy(() -> ExternalData.copyBeside(input, source.resolve("data/w.bin")))
        .hasMessageContaining("keeps its external data");
  }

  @Test
  void writesThroughNoLinkOutOfTheOutputFolder() throws IOException {
    Path elsewhere = Files.createDirectories(root.resolve("elsewhere"));
    Files.createSymbolicLink(output.resolveSibling("data"), elsewhere);
    assertThatThrownBy(() -> ExternalData.copyBeside(model("data/w.bin"), output))
        .hasMessageContaining("link out of");
    assertThat(elsewhere).isEmptyDirectory();
  }
}
