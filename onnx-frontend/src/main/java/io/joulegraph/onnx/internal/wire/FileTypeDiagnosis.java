package io.joulegraph.onnx.internal.wire;

import io.joulegraph.graph.internal.frontend.Frontends;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Says what a file is, by its first bytes, when it does not parse as an ONNX model. */
final class FileTypeDiagnosis {
  private static final int HEAD_BYTES = 1024;
  private static final String FROM_PYTORCH = "Export the model with torch.onnx.export.";
  private static final String WEIGHTS_ONLY = "Export the model that it belongs to as ONNX.";
  private static final String UNPACK = "Unpack it and name the .onnx file inside.";

  /** Writers put field 1 first: the IR version, which is never 0. */
  private static final String ONNX = "\\x08(?!\\x00)";

  /** {@code pattern} matches the start of the file, one character a byte. */
  private record Kind(String pattern, String name, String remedy) {}

  private static final List<Kind> KINDS =
      List.of(
          new Kind(
              "version https://git-lfs",
              "a Git LFS pointer",
              "Fetch the model with `git lfs pull`."),
          new Kind(
              "(\\.\\./)*(/|\\.git/)annex/objects/",
              "a git-annex pointer",
              "Fetch the model with `git annex get`."),
          new Kind(
              "PK\\x03\\x04.*(\\.pkl|/\\.format_version)", "a PyTorch checkpoint", FROM_PYTORCH),
          new Kind("PK\\x03\\x04", "a zip archive", UNPACK),
          new Kind(
              "\\x1f\\x8b|BZh|\\xfd7zXZ|\\x28\\xb5\\x2f\\xfd|.{257}ustar",
              "a compressed file or an archive",
              UNPACK),
          new Kind(
              "\\x80[\\x02-\\x05]",
              "a Python pickle, such as an old PyTorch checkpoint",
              FROM_PYTORCH),
          new Kind(".{4}\\x00{4}\\{\\s*\"", "a safetensors file of weights", WEIGHTS_ONLY),
          new Kind("GGUF", "a GGUF file", WEIGHTS_ONLY),
          new Kind("\\x93NUMPY", "a NumPy array", WEIGHTS_ONLY),
          new Kind("\\x89HDF", "an HDF5 file, such as a Keras model", "Convert it with tf2onnx."),
          new Kind(".{4}TFL3", "a TensorFlow Lite model", "Convert it with tf2onnx."),
          new Kind(
              ".{4}ORTM",
              "in ONNX Runtime's own .ort format", "Name the .onnx file that it was made from."),
          new Kind(".{4}ET\\d\\d", "an ExecuTorch program", FROM_PYTORCH),
          new Kind(
              "(\\xef\\xbb\\xbf)?\\s*(?i:<!doctype html|<html|<head)",
              "an HTML page",
              "Download the raw file rather than the page that shows it."),
          new Kind(
              "(\\xef\\xbb\\xbf)?\\s*[<{]?\\s*\"?(ir_version|irVersion)\"?\\s*:",
              "a model written as text",
              "Convert it to binary with onnx.save(onnx.load(...), ...)."),
          new Kind("(\\xef\\xbb\\xbf)?\\s*[{\\[]\\s*[\"{]", "a JSON file", "Name the .onnx file."),
          new Kind(
              "\\xff\\xfe|\\xfe\\xff|[^\\x00-\\x08\\x0e-\\x1f]+\\z",
              "a text file",
              "Name the .onnx file."));

  private FileTypeDiagnosis() {}

  /** What the file is and what to do about it, to follow "NAME is". */
  static String describe(String name, ByteSource source) throws IOException {
    if (source.size() == 0) {
      return "empty. Export or download the model again.";
    }
    String head = new String(source.from(0).readNBytes(HEAD_BYTES), StandardCharsets.ISO_8859_1);
    Optional<String> expected =
        Frontends.suggestedBy(name)
            .filter(frontend -> !frontend.isFallback())
            .map(frontend -> frontend.description() + " or an ONNX model");
    for (Kind kind : KINDS) {
      if (startsWith(head, kind.pattern())) {
        return "%s, not %s. %s"
            .formatted(kind.name(), expected.orElse("a binary ONNX model"), kind.remedy());
      }
    }
    if (source.size() > Integer.MAX_VALUE) {
      return "larger than the 2 GiB that an ONNX file can be. Name the .onnx file rather than its data, or save the model with external data.";
    }
    return startsWith(head, ONNX)
        ? "truncated or damaged: it starts like an ONNX model, but its "
            + source.size()
            + " bytes are not a whole one. Export or download it again."
        : "not " + expected.orElse("an ONNX model") + ".";
  }

  private static boolean startsWith(String head, String pattern) {
    return Pattern.compile(pattern, Pattern.DOTALL).matcher(head).lookingAt();
  }
}
