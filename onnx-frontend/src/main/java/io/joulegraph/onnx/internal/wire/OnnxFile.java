package io.joulegraph.onnx.internal.wire;

import com.google.protobuf.InvalidProtocolBufferException;
import io.joulegraph.graph.internal.GraphException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;

/** Opens and parses a model's file, and turns failures into messages for users. */
public final class OnnxFile {
  private OnnxFile() {}

  /** A walk over a model's fields. */
  public interface Parser<T> {
    T parse(ProtoReader model) throws IOException;
  }

  public static FileChannel open(Path file) {
    if (Files.isDirectory(file)) {
      throw new GraphException(file + " is a folder. Name the .onnx file inside it.");
    }
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new GraphException(file + " is a pipe or a device. Save the model to a file first.");
    }
    try {
      return FileChannel.open(file);
    } catch (NoSuchFileException e) {
      throw new GraphException(file + " does not exist.", e);
    } catch (AccessDeniedException e) {
      throw new GraphException(file + " cannot be read: permission denied.", e);
    } catch (IOException e) {
      throw unreadable(file.toString(), e);
    }
  }

  public static <T> T parse(Path file, Parser<T> parser) {
    try (FileChannel channel = open(file)) {
      return parse(file.toString(), ByteSource.of(channel), parser);
    } catch (IOException e) {
      throw unreadable(file.toString(), e);
    }
  }

  /** Runs a parser, and puts the file's name and what it really is into any error. */
  public static <T> T parse(String name, ByteSource source, Parser<T> parser) {
    try {
      if (source.size() > Integer.MAX_VALUE) {
        throw new InvalidProtocolBufferException("too large");
      }
      return parser.parse(ProtoReader.over(source));
    } catch (InvalidProtocolBufferException e) {
      throw malformed(name, source, e);
    } catch (IOException e) {
      throw unreadable(name, e);
    } catch (GraphException e) {
      throw new GraphException(name + " cannot be used: " + e.getMessage(), e);
    }
  }

  /** The folder that the model's external data is relative to. */
  public static Path folder(Path file) {
    Path absolute = file.toAbsolutePath();
    return Objects.requireNonNullElse(absolute.getParent(), absolute);
  }

  private static GraphException malformed(String name, ByteSource source, IOException cause) {
    try {
      return new GraphException(name + " is " + FileTypeDiagnosis.describe(name, source), cause);
    } catch (IOException e) {
      return unreadable(name, e);
    }
  }

  private static GraphException unreadable(String name, IOException cause) {
    return new GraphException(name + " cannot be read: " + cause.getMessage(), cause);
  }
}
