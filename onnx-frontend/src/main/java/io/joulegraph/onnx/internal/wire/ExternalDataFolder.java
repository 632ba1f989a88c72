package io.joulegraph.onnx.internal.wire;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The folder that holds a model's external data. No location leads out of it. */
public record ExternalDataFolder(Path path) {
  /** The key, in a tensor's {@code external_data}, of the file's path. */
  public static final String LOCATION = "location";

  /** The location as a relative path; absent where its text alone leaves the folder. */
  public Optional<Path> relative(String location) {
    try {
      Path relative = path.getFileSystem().getPath(location).normalize();
      return relative.getRoot() != null || relative.startsWith("..")
          ? Optional.empty()
          : Optional.of(relative);
    } catch (InvalidPathException e) {
      return Optional.empty();
    }
  }

  /** The real file at a location; absent where there is none, or a link leads out of the folder. */
  public Optional<Path> find(String location) {
    Optional<Path> relative = relative(location);
    if (relative.isEmpty() || !Files.isRegularFile(path.resolve(relative.get()))) {
      return Optional.empty();
    }
    try {
      Path real = path.resolve(relative.get()).toRealPath();
      return real.startsWith(path.toRealPath()) ? Optional.of(real) : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** A tensor's bytes by its {@code external_data} entries; absent unless all of them are there. */
  public @Nullable ByteBuffer read(Map<String, String> entries, int length) {
    Optional<Path> file = find(entries.getOrDefault(LOCATION, ""));
    if (file.isEmpty()) {
      return null;
    }
    try (FileChannel channel = FileChannel.open(file.get())) {
      long offset = Long.parseLong(entries.getOrDefault("offset", "0"));
      long stated = Long.parseLong(entries.getOrDefault("length", "0"));
      if (offset < 0 || offset > channel.size() - length || (stated != 0 && stated != length)) {
        return null;
      }
      ByteBuffer bytes = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
      while (bytes.hasRemaining()) {
        if (channel.read(bytes, offset + bytes.position()) < 0) {
          return null;
        }
      }
      return bytes.flip();
    } catch (IOException | NumberFormatException e) {
      // Data that cannot be read is as good as absent: inference reports the value if it needs it.
      return null;
    }
  }
}
