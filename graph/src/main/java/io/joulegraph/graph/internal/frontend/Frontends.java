package io.joulegraph.graph.internal.frontend;

import io.joulegraph.graph.internal.GraphException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;

/** The front ends on the class path. */
public final class Frontends {
  private Frontends() {}

  /** Reads a file with the front end that recognises its content, whatever its name. */
  public static ModelSource read(Path file) {
    for (Frontend frontend : installed()) {
      Optional<ModelSource> source = frontend.read(file);
      if (source.isPresent()) {
        return source.get();
      }
    }
    throw new GraphException(
        file
            + " is not recognised by any front end on the class path. If you build a single jar, merge its META-INF/services files.");
  }

  /** Takes an object in memory with the front end that knows its type. */
  public static ModelSource adopt(Object model) {
    for (Frontend frontend : installed()) {
      var adopted = frontend.adopt(model);
      if (adopted.isPresent()) {
        return adopted.get();
      }
    }
    throw new GraphException(
        "no front end on the class path reads a %s. For SameDiff, call SameDiffEnergy.of; for a file, JouleGraph.load."
            .formatted(model.getClass().getName()));
  }

  /** The front end that a file's name suggests, for the message about an unreadable file. */
  public static Optional<Frontend> suggestedBy(String fileName) {
    return installed().stream().filter(each -> fileName.endsWith(each.extension())).findFirst();
  }

  /** Fallbacks come last. */
  private static List<Frontend> installed() {
    List<Frontend> frontends = new ArrayList<>();
    for (Frontend frontend : ServiceLoader.load(Frontend.class, Frontend.class.getClassLoader())) {
      frontends.add(frontend.isFallback() ? frontends.size() : 0, frontend);
    }
    return frontends;
  }
}
