package io.joulegraph.samediff;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.FacadeAccess;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.store.Annotating;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.SameDiffSource;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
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
    return FacadeAccess.INSTANCE.facade(
        LoadedModel.inMemory(new SameDiffSource(LiveGraph.read(graph))));
  }

  /**
   * Stores an estimate of this graph in it, in place of any other. It is saved and loaded with the
   * graph.
   */
  public static void annotate(SameDiff graph, Estimate estimate) {
    annotate(graph, estimate, List.of());
  }

  static void annotate(SameDiff graph, Estimate estimate, List<Limit> budget) {
    Analysis analysis = FacadeAccess.INSTANCE.analysis(estimate);
    Graph read = analysis.model().model().graph();
    Set<String> estimated = read.nodes().stream().map(Node::name).collect(Collectors.toSet());
    if (!estimated.equals(graph.getOps().keySet())) {
      throw new BadInputException(
          "The estimate is of a graph with other operators. Estimate this graph again.");
    }
    LiveGraph.annotate(graph, AnnotationText.of(read, Annotating.annotations(analysis, budget)));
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
