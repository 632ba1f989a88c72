package io.joulegraph.onnx.internal.write;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.onnx.internal.read.TensorReader;
import io.joulegraph.onnx.internal.wire.ExternalDataFolder;
import io.joulegraph.onnx.internal.wire.MessageType;
import io.joulegraph.onnx.internal.wire.OnnxFile;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;

/**
 * Keeps a model's external data reachable from a copy in another folder. The files are copied: the
 * ONNX checker refuses {@code ..} and symbolic links, and a hard link makes it refuse the original
 * too.
 */
public final class ExternalData {
  /** What became of a data file. */
  public enum Outcome {
    COPIED,
    /** The output's folder has the same bytes under that name. */
    ALREADY_THERE,
    /** The input lacks it too. */
    ABSENT,
    /** Its path, or a link on it, leaves the input's folder, so it was not followed. */
    OUTSIDE
  }

  /** One data file, by the location that the model gives it. */
  public record DataFile(String location, Outcome outcome) {
    /** A sentence for the user. */
    public String message() {
      return "The external data file "
          + location
          + switch (outcome) {
            case COPIED -> " was copied beside the output.";
            case ALREADY_THERE -> " is already beside the output.";
            case ABSENT -> " is absent; put it beside the output to run the model.";
            case OUTSIDE ->
                " leads out of the model's folder and was not copied; copy it yourself to run the model.";
          };
    }
  }

  private ExternalData() {}

  /**
   * Copies the data files of {@code input} to the folder of {@code output}; call it before writing
   * {@code output}. Each appears whole or not at all. If one would replace a different file, or be
   * replaced by the output, that is a {@link GraphException} and none is copied.
   *
   * @return what became of each file, in order of location; empty where the two share a folder
   * @throws IOException if a copy fails
   */
  public static List<DataFile> copyBeside(Path input, Path output) throws IOException {
    Set<String> locations =
        OnnxFile.parse(input, model -> locations(model, MessageType.MODEL, new TreeSet<>()));
    ExternalDataFolder from = new ExternalDataFolder(OnnxFile.folder(input));
    ExternalDataFolder to = new ExternalDataFolder(OnnxFile.folder(output));
    List<DataFile> files = new ArrayList<>();
    Map<Path, Path> sourceByTarget = new LinkedHashMap<>();
    for (String location : locations) {
      Optional<Path> source = from.find(location);
      Optional<Path> target = to.relative(location).map(to.path()::resolve);
      Path absoluteOutput = output.toAbsolutePath().normalize();
      if (target.map(Path::normalize).equals(Optional.of(absoluteOutput))
          || (source.isPresent()
              && Files.exists(output)
              && Files.isSameFile(source.get(), output))) {
        throw new GraphException(
            output
                + " is where the model keeps its external data. Choose another name for the output.");
      }
      if (source.isEmpty() || target.isEmpty()) {
        boolean absent =
            from.relative(location)
                .filter(path -> !Files.isRegularFile(from.path().resolve(path)))
                .isPresent();
        files.add(new DataFile(location, absent ? Outcome.ABSENT : Outcome.OUTSIDE));
      } else if (isAlreadyCopied(source.get(), target.get())) {
        files.add(new DataFile(location, Outcome.ALREADY_THERE));
      } else {
        requireInside(to.path(), target.get());
        sourceByTarget.put(target.get(), source.get());
        files.add(new DataFile(location, Outcome.COPIED));
      }
    }
    for (Map.Entry<Path, Path> copy : sourceByTarget.entrySet()) {
      copy(copy.getValue(), copy.getKey());
    }
    return Files.exists(to.path()) && Files.isSameFile(from.path(), to.path())
        ? List.of()
        : List.copyOf(files);
  }

  private static Set<String> locations(ProtoReader proto, MessageType kind, Set<String> found)
      throws IOException {
    if (kind == MessageType.TENSOR) {
      found.add(TensorReader.externalData(proto).getOrDefault(ExternalDataFolder.LOCATION, ""));
      found.remove("");
      return found;
    }
    while (proto.next()) {
      MessageType child = kind.child(proto.field());
      if (child != null) {
        locations(proto.message(), child, found);
      }
    }
    return found;
  }

  private static boolean isAlreadyCopied(Path source, Path target) throws IOException {
    if (!Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
      return false;
    }
    if (!Files.isRegularFile(target)
        || Files.size(source) != Files.size(target)
        || Files.mismatch(source, target) >= 0) {
      throw new GraphException(
          "%s exists and differs from the model's external data, %s. Move it, or write the output to another folder."
              .formatted(target, source));
    }
    return true;
  }

  private static void requireInside(Path folder, Path target) throws IOException {
    for (Path step = OnnxFile.folder(target); !step.equals(folder); step = OnnxFile.folder(step)) {
      if (Files.exists(step) && !step.toRealPath().startsWith(folder.toRealPath())) {
        throw new GraphException(
            step
                + " is a link out of the output's folder, so external data cannot go there. Write the output to another folder.");
      }
    }
  }

  private static void copy(Path source, Path target) throws IOException {
    Files.createDirectories(OnnxFile.folder(target));
    Path partial = target.resolveSibling("." + UUID.randomUUID() + ".partial");
    Thread cleanUp =
        new Thread(
            () -> {
              // Another file system may be closed by then, and ends with the process anyway.
              if (partial.getFileSystem().equals(FileSystems.getDefault())) {
                partial.toFile().delete();
              }
            });
    Runtime.getRuntime().addShutdownHook(cleanUp);
    try {
      Files.copy(source, partial);
      // A rename within one folder. With ATOMIC_MOVE it would replace a file that has appeared
      // since.
      Files.move(partial, target);
    } finally {
      Files.deleteIfExists(partial);
      try {
        Runtime.getRuntime().removeShutdownHook(cleanUp);
      } catch (IllegalStateException shuttingDown) {
        // The hook is already running.
      }
    }
  }
}
