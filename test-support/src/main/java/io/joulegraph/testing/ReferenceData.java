package io.joulegraph.testing;

import static org.junit.jupiter.api.Assumptions.abort;

import java.nio.file.Files;
import java.nio.file.Path;

/** Files that tests read in place: public measurements and models, and our own fixtures. */
public final class ReferenceData {
  private ReferenceData() {}

  /**
   * A file or folder of the reference data, such as {@code onnx/resnet50.onnx}. Where it is absent
   * the calling test is skipped, except in CI, where it fails.
   */
  public static Path path(String relative) {
    Path path =
        Path.of(System.getProperty("joulegraph.reference", "reference"), relative).normalize();
    if (!Files.exists(path)) {
      String message = path + " is absent; -Djoulegraph.reference=FOLDER names the reference data";
      if (System.getenv("CI") != null) {
        throw new AssertionError(message);
      }
      System.err.println("Skipped: " + message);
      abort(message);
    }
    return path;
  }

  /** A file of this repository, such as {@code fixtures/models/gpt2.onnx}. */
  public static Path repository(String relative) {
    return Path.of(System.getProperty("joulegraph.root", "."), relative);
  }
}
