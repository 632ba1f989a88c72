package io.joulegraph.samediff.internal.file;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.Frontend;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.SameDiffSource;
import java.nio.file.Path;
import java.util.Optional;

/** Reads saved SameDiff graphs, bare or in a zip, and writes annotated copies. */
public final class SameDiffFrontend implements Frontend {
  @Override
  public String description() {
    return "a SameDiff graph";
  }

  @Override
  public String extension() {
    return ".fb";
  }

  @Override
  public Optional<ModelSource> read(Path file) {
    Optional<SameDiffFile> saved = SameDiffFile.at(file);
    return saved.isEmpty() ? Optional.empty() : Optional.of(new Saved(file, saved.get().read()));
  }

  @Override
  public Optional<ModelSource> adopt(Object model) {
    return model instanceof SameDiffGraph graph
        ? Optional.of(new SameDiffSource(graph))
        : Optional.empty();
  }

  private static final class Saved extends SameDiffSource {
    private final Path file;

    Saved(Path file, SameDiffGraph graph) {
      super(file.toString(), graph);
      this.file = file;
    }

    @Override
    public Model readAgain() {
      return saved().read().toModel();
    }

    @Override
    public AnnotationWriter annotationWriter() {
      return (annotations, out) ->
          saved().annotate(AnnotationText.of(model().graph(), annotations), out);
    }

    private SameDiffFile saved() {
      return SameDiffFile.at(file)
          .orElseThrow(() -> new GraphException(file + " holds no SameDiff graph."));
    }
  }
}
