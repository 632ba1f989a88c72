package io.joulegraph.cost.internal.text;

import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Puts a failure of the file system into words. */
public final class FileErrors {
  private FileErrors() {}

  /**
   * Runs work on a file. A file system other than the default one, such as a zip's, may be closed
   * or lack an operation, and says so with unchecked exceptions. Those become bad input.
   *
   * @param verb such as "read"
   */
  public static <T> T onAnyFileSystem(String verb, Path file, Supplier<T> work) {
    try {
      return work.get();
    } catch (ClosedFileSystemException e) {
      throw new BadInputException(
          "Cannot %s %s: a file system that it needs is closed. Keep that open until you are done."
              .formatted(verb, file),
          e);
    } catch (UnsupportedOperationException e) {
      if (file.getFileSystem().equals(FileSystems.getDefault())) {
        throw e;
      }
      throw new BadInputException(
          "Cannot %s %s: its '%s' file system does not allow that. Use a file on disk."
              .formatted(verb, file, file.getFileSystem().provider().getScheme()),
          e);
    }
  }

  /** The same for writing, which has no result. */
  public static void writing(Path file, Runnable work) {
    onAnyFileSystem(
        "write",
        file,
        () -> {
          work.run();
          return true;
        });
  }

  /** A clause such as "permission denied", without the file's name. */
  public static String reason(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file";
    }
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    String reason =
        failure instanceof FileSystemException system ? system.getReason() : failure.getMessage();
    return reason == null ? failure.getClass().getSimpleName() : reason;
  }
}
