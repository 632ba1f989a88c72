package io.joulegraph.fuzz;

import static java.util.Objects.requireNonNull;

import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads what trials start from: this package's resources and the repository's own files. */
final class Seeds {
  private static final Pattern CASES = Pattern.compile("case (\"[^>]*)->");
  private static final Pattern NAME = Pattern.compile("\"(\\w+)\"");

  private Seeds() {}

  static String resource(String name) {
    try (InputStream in = requireNonNull(Seeds.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<String> lines(String resource) {
    return resource(resource).lines().filter(line -> !line.startsWith("#")).toList();
  }

  static byte[] bytes(Path file) {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String text(Path file) {
    return new String(bytes(file), StandardCharsets.UTF_8);
  }

  /** The files under a folder of the repository whose names end so. */
  static List<Path> files(String folder, String ending) {
    try (Stream<Path> files = Files.walk(ReferenceData.repository(folder))) {
      return files.filter(file -> file.toString().endsWith(ending)).sorted().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The labels of a module's switches, so that a new operator is fuzzed without a word here. */
  static List<String> operators(String module) {
    return files(module + "/src/main", ".java").stream()
        .flatMap(file -> CASES.matcher(text(file)).results())
        .flatMap(labels -> NAME.matcher(labels.group(1)).results())
        .map(name -> name.group(1))
        .distinct()
        .toList();
  }
}
