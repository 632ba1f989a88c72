package io.joulegraph.onnx.internal;

import io.joulegraph.graph.internal.GraphException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;

/** Opens a model's file and words what is wrong with it. */
final class ModelFile {
  private ModelFile() {}

  /** The file's bytes. Only the pages that are read take memory. */
  static ByteBuffer map(Path file) {
    if (Files.isDirectory(file)) {
      throw new GraphException(file + " is a folder. Name the .onnx file inside it.");
    }
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new GraphException(file + " is a pipe or a device. Save the model to a file first.");
    }
    try (FileChannel channel = FileChannel.open(file)) {
      long size = channel.size();
      ByteBuffer bytes =
          channel.map(FileChannel.MapMode.READ_ONLY, 0, Math.min(size, Integer.MAX_VALUE));
      if (size > Integer.MAX_VALUE) {
        throw new GraphException(
            file
                + " is "
                + FileKinds.foreign(bytes)
                    .orElse(
                        "larger than the 2 GiB that an ONNX file can be. Name the .onnx file rather than its data, or save the model with external data."));
      }
      return bytes;
    } catch (NoSuchFileException e) {
      throw new GraphException(file + " does not exist.", e);
    } catch (AccessDeniedException e) {
      throw new GraphException(file + " cannot be read: permission denied.", e);
    } catch (IOException e) {
      throw new GraphException(file + " cannot be read: " + e.getMessage(), e);
    }
  }

  /** A walk over a model's fields. */
  interface Parser<T> {
    T parse(Wire model) throws IOException;
  }

  /** Runs a parser, and puts the file's name and what it really is into any error. */
  static <T> T parse(String name, ByteBuffer bytes, Parser<T> parser) {
    try {
      return parser.parse(Wire.over(bytes));
    } catch (IOException e) {
      throw new GraphException(name + " is " + FileKinds.describe(bytes), e);
    } catch (GraphException e) {
      throw new GraphException(name + " cannot be used: " + e.getMessage(), e);
    }
  }

  /** The folder that the model's external data is relative to. */
  static Path folder(Path file) {
    Path absolute = file.toAbsolutePath();
    return Objects.requireNonNullElse(absolute.getParent(), absolute);
  }
}
