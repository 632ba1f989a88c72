package io.joulegraph.samediff.internal;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.ModelSource;

/** A SameDiff graph in memory. A saved one differs only in that it can be annotated. */
public class SameDiffSource implements ModelSource {

  private final String name;
  private final Model model;

  public SameDiffSource(SameDiffGraph graph) {
    this("SameDiff graph", graph);
  }

  protected SameDiffSource(String name, SameDiffGraph graph) {
    this.name = name;
    this.model = graph.toModel();
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Model model() {
    return model;
  }

  @Override
  public AnnotationWriter annotationWriter() {
    throw new GraphException(
        "The graph is in memory. Call SameDiffEnergy.annotate(graph, estimate), then save the graph.");
  }

  @Override
  public OrderWriter orderWriter() {
    throw new GraphException(
        name
            + " is a SameDiff graph, which chooses its order as it runs. Its orders can be ranked, but not written.");
  }

  @Override
  public FusionWriter fusionWriter() {
    throw new GraphException(
        name + " is a SameDiff graph. Its fusions can be ranked, but not written.");
  }
}
