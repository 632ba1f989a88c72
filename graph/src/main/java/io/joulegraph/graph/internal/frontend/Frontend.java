package io.joulegraph.graph.internal.frontend;

import io.joulegraph.graph.internal.GraphException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A model format. {@link Frontends} finds the implementations that {@code META-INF/services} lists,
 * so a new format needs only its own module on the class path. Every run instantiates all of them:
 * keep their construction free.
 */
public interface Frontend {
  /** What a file of this format is, for messages: "a SameDiff graph". */
  String description();

  /** The usual end of a file's name. It only words messages, since content decides the format. */
  String extension();

  /**
   * Reads the graph without its weights.
   *
   * @return empty if the content is not of this format
   * @throws GraphException naming the file, if it is of this format but cannot be used
   */
  Optional<ModelSource> read(Path file);

  /**
   * The model that an object in memory is, such as a library's graph; empty if it is not of this
   * format.
   */
  default Optional<ModelSource> adopt(Object model) {
    return Optional.empty();
  }

  /**
   * Whether this format has no signature to recognise it by. It is then tried last, and says what
   * is wrong with a file that no front end can read.
   */
  default boolean isFallback() {
    return false;
  }
}
