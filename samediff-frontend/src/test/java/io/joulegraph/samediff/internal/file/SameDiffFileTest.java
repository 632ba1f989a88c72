package io.joulegraph.samediff.internal.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.SameDiffGraph;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Saved graphs, with no ND4J on the class path. */
class SameDiffFileTest {
  private static final AnnotationText NOTES =
      new AnnotationText(
          Map.of("joulegraph.assumptions", "two\nlines\r"),
          Map.of("tab\t\\n é 中", Map.of("joulegraph.energy_j", "1")));

  @TempDir Path folder;

  private static byte[] fixture(String name) throws IOException {
    return Files.readAllBytes(
        Path.of(System.getProperty("joulegraph.root"), "fixtures", "samediff", name));
  }

  private SameDiffFile open(byte[] bytes) throws IOException {
    return SameDiffFile.at(write(bytes)).orElseThrow();
  }

  private Path write(byte[] bytes) throws IOException {
    return Files.write(Files.createTempFile(folder, "graph", ".bin"), bytes);
  }

  private static byte[] annotated(SameDiffFile file, AnnotationText text) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    file.annotate(text, Channels.newChannel(out));
    return out.toByteArray();
  }

  private static byte[] zip(Object... namesAndBytes) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(out)) {
      for (int i = 0; i < namesAndBytes.length; i += 2) {
        ZipEntry entry = new ZipEntry((String) namesAndBytes[i]);
        entry.setTime(1_000_000_000_000L);
        zip.putNextEntry(entry);
        zip.write((byte[]) namesAndBytes[i + 1]);
      }
    }
    return out.toByteArray();
  }

  private static Program infer(SameDiffGraph graph) {
    return ShapeInference.run(graph.toModel(), Bindings.NONE, OperatorRegistry.standard());
  }

  @Test
  void aSavedConv1dKeepsItsStrideAndLayout() throws IOException {
    assertThat(infer(open(fixture("conv1d.fb")).read()).outputs().get("y").shape())
        .isEqualTo(Shape.of(1, 4, 3));
  }

  @Test
  void weightsAreNotRead() throws IOException {
    assertThat(open(fixture("digits.fb")).read().variables())
        .filteredOn(variable -> List.of(196L, 10L).equals(variable.sizes()))
        .singleElement()
        .matches(weight -> weight.values() == null);
  }

  @Test
  void annotatingKeepsEveryByteAndReplacesEarlierAnnotations() throws IOException {
    byte[] original = fixture("digits.fb");
    byte[] once = annotated(open(original), NOTES);

    assertThat(once).endsWith(original);
    assertThat(open(once).read().annotations()).isEqualTo(NOTES);
    assertThat(open(once).read().nodes()).isEqualTo(open(original).read().nodes());
    assertThat(annotated(open(annotated(open(once), AnnotationText.NONE)), NOTES)).isEqualTo(once);
  }

  @Test
  void aZipIsReadAndStaysAZipWithItsOtherEntries() throws IOException {
    byte[] config = "{\"minimize\": true}".getBytes(StandardCharsets.UTF_8);
    SameDiffFile zipped =
        open(zip("trainingConfig.json", config, "samediff.fb", fixture("digits.fb")));
    Path copy = write(annotated(zipped, NOTES));

    assertThat(zipped.read()).isEqualTo(open(fixture("digits.fb")).read());
    assertThat(SameDiffFile.at(copy).orElseThrow().read().annotations()).isEqualTo(NOTES);
    try (ZipFile zip = new ZipFile(copy.toFile())) {
      assertThat(zip.getInputStream(zip.getEntry("trainingConfig.json")).readAllBytes())
          .isEqualTo(config);
    }
  }

  @Test
  void otherFilesAreLeftToOtherReaders() throws IOException {
    byte[] lite = fixture("conv1d.fb");
    System.arraycopy("TFL3".getBytes(StandardCharsets.US_ASCII), 0, lite, 4, 4);
    byte[] safetensors =
        ("\100\0\0\0\0\0\0\0{\"a\":" + " ".repeat(300)).getBytes(StandardCharsets.US_ASCII);

    for (byte[] other :
        List.of(
            new byte[0],
            new byte[300],
            lite,
            safetensors,
            zip("archive/data.pkl", new byte[300]))) {
      assertThat(SameDiffFile.at(write(other))).isEmpty();
    }
    assertThat(SameDiffFile.at(folder)).isEmpty();
  }

  @Test
  void saysWhatIsWrongWithAFile() throws IOException {
    byte[] graph = fixture("digits.fb");
    byte[] zipped = zip("samediff.fb", graph);
    byte[] newer =
        new String(annotated(open(graph), NOTES), StandardCharsets.ISO_8859_1)
            .replace("format_version 1", "format_version 2")
            .getBytes(StandardCharsets.ISO_8859_1);

    assertThatThrownBy(() -> open(Arrays.copyOf(graph, graph.length / 2)).read())
        .hasMessageContainingAll(".bin is truncated or damaged", "Save or download it again");
    assertThatThrownBy(() -> open(Arrays.copyOf(zipped, zipped.length / 2)))
        .hasMessageContaining("truncated or damaged zip");
    assertThatThrownBy(() -> open(zip("a.fb", graph, "b.fb", graph)))
        .hasMessageContaining("several SameDiff graphs: a.fb, b.fb");
    assertThatThrownBy(
            () -> open(zip("model.sdnb", "SDNB....".getBytes(StandardCharsets.US_ASCII))))
        .hasMessageContaining("asFlatFile");
    assertThatThrownBy(() -> open(newer).read())
        .hasMessageContainingAll("format version 2", "Upgrade");
  }

  @Test
  void aFileTooLargeToMapIsRefused() throws IOException {
    Path file = write(fixture("conv1d.fb"));
    try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
      sparse.setLength(1L << 31);
    }

    assertThatThrownBy(() -> SameDiffFile.at(file).orElseThrow().read())
        .hasMessageContaining("2 GiB");
  }

  /** Any other exception would reach the user as a stack trace. */
  @Test
  void damageEndsInAResultOrInAnErrorForUsers() throws IOException {
    byte[] graph = fixture("digits.fb");
    List<byte[]> originals =
        List.of(
            graph, fixture("conv1d.fb"), annotated(open(graph), NOTES), zip("samediff.fb", graph));
    Random random = new Random(7);
    int refused = 0;
    for (int trial = 0; trial < 1200; trial++) {
      byte[] original = originals.get(trial % originals.size());
      byte[] bytes =
          Arrays.copyOf(
              original, trial % 11 == 0 ? random.nextInt(original.length) : original.length);
      for (int flips = 1 + random.nextInt(4); flips > 0 && bytes.length > 0; flips--) {
        bytes[random.nextInt(bytes.length)] =
            (byte) (random.nextBoolean() ? random.nextInt(256) : random.nextInt(5) - 1);
      }
      try {
        Optional<SameDiffFile> file = SameDiffFile.at(write(bytes));
        if (file.isPresent()) {
          infer(file.get().read());
          annotated(file.get(), NOTES);
        }
      } catch (GraphException e) {
        assertThat(e.getMessage()).doesNotContain("Exception");
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }
}
