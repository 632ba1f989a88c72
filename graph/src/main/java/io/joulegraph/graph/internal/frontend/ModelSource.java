package io.joulegraph.graph.internal.frontend;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import java.io.IOException;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.List;

/**
 * A model as a front end read it, and the ways to write a changed copy in the same format.
 *
 * <p>Asking for a writer that the format lacks throws a {@link GraphException} whose message says
 * why, so a caller can ask before it starts long work. A writer writes to a blocking channel, which
 * stays open and must not lead to the input. It reports a fault of the model as a {@code
 * GraphException} before it writes anything.
 */
public interface ModelSource {
  /** What messages call it: its file, or a description where it is in memory. */
  String name();

  Model model();

  /**
   * The model that its file holds now. Writers find nodes by position, so they need it unchanged.
   */
  default Model readAgain() {
    return model();
  }

  AnnotationWriter annotationWriter();

  OrderWriter orderWriter();

  FusionWriter fusionWriter();

  /**
   * Copies the files that the model refers to, so that a copy written to {@code output} finds them.
   *
   * @return a sentence for the user on each file
   */
  default List<String> copyExternalData(Path output) throws IOException {
    return List.of();
  }

  /** Writes the model with these annotations in place of those of an earlier estimate. */
  interface AnnotationWriter {
    void write(Annotations annotations, WritableByteChannel out) throws IOException;
  }

  /** Writes the model with the node order, and the record of that order, of {@code reordered}. */
  interface OrderWriter {
    void write(Model reordered, WritableByteChannel out) throws IOException;
  }

  /** Writes the model with nodes replaced. Annotations go by the ids from before the edit. */
  interface FusionWriter {
    void write(GraphEdit edit, Annotations annotations, WritableByteChannel out) throws IOException;
  }
}
