package io.joulegraph.cost.internal.text;

import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Writes a file whole or not at all. The target is untouched until the content is complete, so it
 * may be the very file that the content is read from.
 */
public final class AtomicFile {
  private static final int RENAME_ATTEMPTS = 5;

  private AtomicFile() {}

  /** Refuses an output that is an input of another kind, which writing would destroy. */
  public static void refuseInput(Path output, Path input) {
    try {
      if (output.getFileSystem().isOpen()
          && input.getFileSystem().isOpen()
          && Files.exists(output)
          && Files.exists(input)
          && Files.isSameFile(output, input)) {
        throw new BadInputException(
            "Cannot write " + output + ": it is an input. Name another file.");
      }
    } catch (IOException e) {
      throw new BadInputException("Cannot write " + output + ": " + FileErrors.reason(e) + ".", e);
    }
  }

  /** Writes the content to a channel, which it leaves open. */
  @FunctionalInterface
  public interface Content {
    void writeTo(FileChannel channel) throws IOException;
  }

  /** Writes the text as UTF-8. */
  public static void write(Path target, String text) {
    ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(StandardCharsets.UTF_8));
    write(
        target,
        channel -> {
          while (bytes.hasRemaining()) {
            channel.write(bytes);
          }
        });
  }

  /** Writes what the callback writes. A link is followed, and a replaced file keeps its mode. */
  public static void write(Path target, Content content) {
    checkWritable(target);
    FileErrors.writing(target, () -> writeChecked(target, content));
  }

  private static void writeChecked(Path target, Content content) {
    try {
      if (!Files.exists(target)) {
        replace(target.toAbsolutePath(), content);
      } else if (Files.isRegularFile(target)) {
        replace(target.toRealPath(), content);
      } else {
        // A device or a pipe must not be replaced by a file.
        try (FileChannel channel = FileChannel.open(target, StandardOpenOption.WRITE)) {
          content.writeTo(channel);
        }
      }
    } catch (IOException e) {
      throw new BadInputException("Cannot write " + target + ": " + FileErrors.reason(e) + ".", e);
    }
  }

  /**
   * Fails as {@link #write} would for a target that cannot be written, so that long work need not
   * start.
   */
  public static void checkWritable(Path target) {
    FileErrors.writing(target, () -> check(target));
  }

  private static void check(Path target) {
    Path folder = target.toAbsolutePath().getParent();
    if (folder == null || Files.isDirectory(target)) {
      throw new BadInputException("Cannot write " + target + ": it is a folder. Name a file.");
    }
    if (!Files.isDirectory(folder)) {
      throw new BadInputException(
          "Cannot write " + target + ": there is no folder " + folder + ". Create it first.");
    }
    if (!Files.isWritable(Files.exists(target) ? target : folder)) {
      throw new BadInputException("Cannot write " + target + ": permission denied.");
    }
  }

  private static void replace(Path target, Content content) throws IOException {
    String unique = Long.toUnsignedString(ThreadLocalRandom.current().nextLong(), 36);
    Path temporary = target.resolveSibling(".joulegraph-" + unique + ".tmp");
    Thread cleanUp = new Thread(() -> discard(temporary));
    Runtime.getRuntime().addShutdownHook(cleanUp);
    try {
      try (FileChannel channel =
          FileChannel.open(temporary, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
        if (target.getFileSystem().supportedFileAttributeViews().contains("posix")
            && Files.exists(target)) {
          Files.setPosixFilePermissions(temporary, Files.getPosixFilePermissions(target));
        }
        // An existing file is replaced only after the new one has reached the disk.
        try (BackgroundFlush unused = Files.exists(target) ? new BackgroundFlush(channel) : null) {
          content.writeTo(channel);
        }
      }
      rename(temporary, target);
    } finally {
      discard(temporary);
      unhook(cleanUp);
    }
  }

  /**
   * Windows does not replace a file that is mapped, as an input may still be, and only garbage
   * collection unmaps it.
   */
  private static void rename(Path temporary, Path target) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        Files.move(
            temporary, target, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
        return;
      } catch (AccessDeniedException e) {
        if (attempt == RENAME_ATTEMPTS) {
          throw e;
        }
        System.gc();
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
      }
    }
  }

  /** Never throws, so that it cannot hide the failure that it cleans up after. */
  private static void discard(Path temporary) {
    try {
      Files.deleteIfExists(temporary);
    } catch (IOException | RuntimeException ignored) {
      // Its file system may be closed by now.
    }
  }

  private static void unhook(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      // The hook is already running.
    }
  }
}
