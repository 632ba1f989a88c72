package io.joulegraph.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The Java sources that ship, for rules that class files cannot show. */
public final class ProductSources {
  private static final Set<String> TOOLS = Set.of("benchmarks", "calibration", "test-support");

  /** One file, named without its folder and extension. */
  public record Source(String name, String text) {}

  private ProductSources() {}

  public static List<Source> all() {
    try (Stream<Path> folders = Files.list(ReferenceData.repository(""))) {
      return folders
          .map(folder -> folder.getFileName().toString())
          .filter(name -> !name.startsWith(".") && !TOOLS.contains(name))
          .sorted()
          .flatMap(name -> under(name).stream())
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static List<Source> under(String folder) {
    Path root = ReferenceData.repository(folder);
    List<Source> sources = new ArrayList<>();
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.sorted().toList()) {
        String place = root.relativize(file).toString().replace('\\', '/');
        if (place.matches("([^/]+/)?src/main/java/.*\\.java")) {
          sources.add(new Source(place.replaceAll(".*/|\\.java", ""), Files.readString(file)));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return sources;
  }
}
