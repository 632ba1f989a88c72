package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnx.proto.OnnxMl.TensorProto;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every writer of a model, on files that change and on other file systems. */
class WritingTest {
  @TempDir Path folder;

  private static OnnxBuilder dense(long width) {
    return new OnnxBuilder()
        .input("x", 64, 256)
        .weight("w", 256, width)
        .node("MatMul", "x w", "m")
        .node("Relu", "m", "y")
        .output("y");
  }

  /** The same, with its weight and the shape of its result in a file of their own. */
  private static Path withExternalData(Path folder, long rows) throws IOException {
    ByteBuffer shape =
        ByteBuffer.allocate(16).order(ByteOrder.LITTLE_ENDIAN).putLong(rows).putLong(256);
    Files.write(folder.resolve("shape.bin"), shape.array());
    return new OnnxBuilder()
        .input("x", 1, 256)
        .initializer(
            OnnxBuilder.tensor(TensorProto.DataType.INT64, "shape", 2)
                .setDataLocation(TensorProto.DataLocation.EXTERNAL)
                .addExternalData(OnnxBuilder.entry("location", "shape.bin"))
                .build())
        .node("Expand", "x shape", "y")
        .output("y")
        .write(folder.resolve("external.onnx"));
  }

  private static Path sample(String name, Path into) throws IOException {
    return Files.copy(ReferenceData.repository("fixtures/frozen/1/" + name), into.resolve(name));
  }

  private static List<Consumer<Path>> writers(Path input) {
    JouleGraph model = JouleGraph.load(input).on("h100");
    return List.of(
        model.estimate()::writeAnnotated,
        Budget.NONE.maxEnergy("1J").check(model.estimate())::writeAnnotated,
        model.fuse()::write,
        model.reorder()::write);
  }

  private static void isRefused(ThrowingCallable call, String words) {
    assertThatThrownBy(call).isInstanceOf(BadInputException.class).hasMessageContaining(words);
  }

  private static void overwrite(Path file, byte[] bytes) throws IOException {
    FileTime time = Files.getLastModifiedTime(file);
    assertThat(bytes).hasSize((int) Files.size(file)).isNotEqualTo(Files.readAllBytes(file));
    Files.setLastModifiedTime(Files.write(file, bytes), time);
  }

  private void allRefuse(List<Consumer<Path>> writers, String words) {
    Path output = folder.resolve("out");
    writers.forEach(writer -> isRefused(() -> writer.accept(output), words));
    assertThat(output).doesNotExist();
  }

  @Test
  void anotherModelOfTheSameSizeAndTimeIsRefused() throws IOException {
    Path input = dense(256).write(folder.resolve("model.onnx"));
    List<Consumer<Path>> writers = writers(input);
    overwrite(input, dense(512).build().toByteArray());
    allRefuse(writers, "has changed since it was read");
    Files.writeString(input, "not a model");
    allRefuse(writers, "has changed since it was read");
    Files.delete(input);
    allRefuse(writers, "no such file");
  }

  @Test
  void aShapeThatChangesInExternalDataIsRefused() throws IOException {
    List<Consumer<Path>> writers = writers(withExternalData(folder, 8));
    withExternalData(folder, 800);
    allRefuse(writers, "has changed since it was read");
  }

  @Test
  void anotherSameDiffGraphOfTheSameSizeAndTimeIsRefused() throws IOException {
    Path input = sample("annotated.fb", folder);
    Estimate estimate = JouleGraph.load(input).on("h100").estimate();
    String bytes = Files.readString(input, StandardCharsets.ISO_8859_1);
    overwrite(input, bytes.replace("conv1d", "conv2d").getBytes(StandardCharsets.ISO_8859_1));
    allRefuse(List.of(estimate::writeAnnotated), "has changed since it was read");
  }

  @ParameterizedTest
  @ValueSource(strings = {"fused.onnx", "annotated.fb"})
  void anEstimateThatWasWrittenInPlaceCanBeWrittenAgain(String name) throws IOException {
    Path input = sample(name, folder);
    Estimate estimate = JouleGraph.load(input).on("h100").estimate();
    estimate.writeAnnotated(input);
    byte[] once = Files.readAllBytes(input);
    estimate.writeAnnotated(input);
    estimate.writeAnnotated(folder.resolve("copy"));
    assertThat(List.of(input, folder.resolve("copy")))
        .allSatisfy(file -> assertThat(file).hasBinaryContent(once));
  }

  @Test
  void anEstimateFromBeforeAFusionInPlaceIsRefused() {
    Path input = dense(256).write(folder.resolve("model.onnx"));
    JouleGraph model = JouleGraph.load(input).on("h100");
    model.estimate().writeAnnotated(input);
    model.fuse().write(input);
    allRefuse(List.of(model.estimate()::writeAnnotated), "has changed since it was read");
  }

  private FileSystem zip() throws IOException {
    return FileSystems.newFileSystem(folder.resolve("models.zip"), Map.of("create", "true"));
  }

  @Test
  void everyWriterGivesTheSameBytesInAZipAsOnDisk() throws IOException {
    try (FileSystem zip = zip()) {
      Path root = zip.getPath("/");
      Path other = Files.createDirectory(root.resolve("other"));
      List<Consumer<Path>> inZip = writers(withExternalData(root, 8));
      List<Consumer<Path>> onDisk = writers(withExternalData(folder, 8));
      for (int index = 0; index < inZip.size(); index++) {
        Path expected = folder.resolve("expected.onnx");
        onDisk.get(index).accept(expected);
        for (Consumer<Path> writer : List.of(inZip.get(index), onDisk.get(index))) {
          for (Path output : List.of(other.resolve("out.onnx"), folder.resolve("out.onnx"))) {
            writer.accept(output);
            assertThat(Files.readAllBytes(output)).isEqualTo(Files.readAllBytes(expected));
          }
        }
      }
      try (Stream<Path> files = Files.list(other)) {
        assertThat(files.map(Path::toString))
            .containsExactlyInAnyOrder("/other/out.onnx", "/other/shape.bin");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"fused.onnx", "annotated.fb"})
  void aModelInAZipIsAnnotatedInPlace(String name) throws IOException {
    try (FileSystem zip = zip()) {
      Path input = sample(name, zip.getPath("/"));
      Budget.Result check =
          Budget.NONE.maxTime("7s").check(JouleGraph.load(input).on("h100").estimate());
      check.writeAnnotated(input);
      check.writeAnnotated(input);
      check.writeJunit(zip.getPath("junit.xml"));
      JouleGraph.load(input).on("h100").kernels(1).write(zip.getPath("kernels"));
    }
    try (FileSystem zip = zip()) {
      Estimate stored = JouleGraph.load(zip.getPath(name)).storedSettings().estimate();
      assertThat(Budget.NONE.check(stored).toString()).contains("the limit is 7.00");
      assertThat(Files.readString(zip.getPath("junit.xml"))).contains("<testsuite");
      assertThat(Files.readString(zip.getPath("kernels", KernelList.FILE))).contains("h100");
    }
  }

  @Test
  void aClosedOrReadOnlyFileSystemIsRefusedInWords() throws IOException {
    Path input;
    List<Consumer<Path>> inZip;
    try (FileSystem zip = zip()) {
      input = dense(256).write(zip.getPath("model.onnx"));
      inZip = writers(input);
    }
    allRefuse(inZip, "is closed");
    isRefused(() -> JouleGraph.load(input), "is closed");
    Path onDisk = dense(256).write(folder.resolve("model.onnx"));
    JouleGraph model = JouleGraph.load(onDisk).on("h100");
    isRefused(() -> model.plan(input), "is closed");
    isRefused(() -> model.signatures(input), "is closed");
    Path readOnly = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules/out");
    List<Consumer<Path>> all = new ArrayList<>(writers(onDisk));
    all.add(model.kernels(1)::write);
    all.add(file -> model.estimate().report().write(Format.JSON, file));
    for (Path output : List.of(input, readOnly)) {
      all.forEach(writer -> isRefused(() -> writer.accept(output), "Cannot write"));
    }
  }
}
