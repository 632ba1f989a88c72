package io.joulegraph.api;

import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.api.internal.store.FusedFile;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.passes.internal.transform.fusion.rewrite.FusionRewrite;
import java.nio.file.Path;
import java.util.List;

/** The fusions chosen for a model on one GPU, and what they save against the model as given. */
public final class Fusions {
  private final FusionStudy study;

  Fusions(FusionStudy study) {
    this.study = study;
  }

  /** The model with all of them applied. */
  public Estimate estimate() {
    return new Estimate(study.fused());
  }

  /** What they save together. */
  public Saving saving() {
    return study.ranking().best().stream()
        .filter(FusionStudy.Row::isAll)
        .findFirst()
        .orElseThrow()
        .alternative()
        .saving();
  }

  /** Each with its repeats, the greatest saving first. No two share a node. */
  public List<Group> groups() {
    return study.ranking().best().stream()
        .filter(row -> row.chosen() && !row.isAll())
        .map(row -> new Group(study, row))
        .toList();
  }

  /**
   * Writes the rewritten model, whole or not at all. The file may be the input.
   *
   * @return sentences on what was rewritten, and why the rest was only marked
   */
  public List<String> write(Path file) {
    return write(file, FusionRewrite.NEWEST_OPSET);
  }

  /** The same for a runtime that knows no opset after that one. */
  public List<String> write(Path file, int newestOpset) {
    return FusedFile.write(study, file, newestOpset);
  }

  /** One fusion, wherever it occurs. */
  public static final class Group {
    private final FusionStudy study;
    private final FusionStudy.Row row;

    private Group(FusionStudy study, FusionStudy.Row row) {
      this.study = study;
      this.row = row;
    }

    public String name() {
      return row.alternative().name();
    }

    /** What the whole model saves with these alone. */
    public Saving saving() {
      return row.alternative().saving();
    }

    /** The names of the nodes of each occurrence. */
    public List<List<String>> nodes() {
      return row.fusions().stream().map(study::nodes).toList();
    }
  }
}
