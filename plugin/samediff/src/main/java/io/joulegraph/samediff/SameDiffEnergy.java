package io.joulegraph.samediff;

import io.joulegraph.api.AnnotatedModel;
import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.samediff.internal.AnnotationText;
import java.util.Collections;
import java.util.Map;
import org.nd4j.autodiff.samediff.SameDiff;

/**
 * The energy of a SameDiff graph in memory.
 *
 * <pre>{@code
 * Estimate estimate = SameDiffEnergy.of(sd).shape("input", 64, 784).on("h100").estimate();
 * SameDiffEnergy.annotate(sd, estimate);
 * }</pre>
 */
public final class SameDiffEnergy {
  private SameDiffEnergy() {}

  /** The graph as it is now; later changes to it are not seen. No weight is copied. */
  public static JouleGraph of(SameDiff graph) {
    return JouleGraph.adopt(LiveGraph.read(graph));
  }

  /**
   * Stores an estimate of this graph in it, in place of any other. It is saved and loaded with the
   * graph.
   */
  public static void annotate(SameDiff graph, Estimate estimate) {
    annotate(graph, estimate.annotated());
  }

  static void annotate(SameDiff graph, AnnotatedModel annotated) {
    if (!annotated.describes(of(graph))) {
      throw new BadInputException(
          "The estimate is of a graph with other operators or shapes. Estimate this graph again.");
    }
    LiveGraph.annotate(graph, new AnnotationText(annotated.onModel(), annotated.onNodes()));
  }

  /**
   * The annotations of the whole graph, such as {@code joulegraph.energy_j}; empty if it has none.
   */
  public static Map<String, String> annotations(SameDiff graph) {
    return Collections.unmodifiableMap(LiveGraph.annotations(graph).onGraph());
  }

  /** The annotations of each operator, by its own name. */
  public static Map<String, Map<String, String>> operatorAnnotations(SameDiff graph) {
    return Collections.unmodifiableMap(LiveGraph.annotations(graph).byOperator());
  }
}
