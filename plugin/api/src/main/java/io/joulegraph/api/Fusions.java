package io.joulegraph.api;

import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.passes.internal.search.fuse.FusedModelWriter;
import io.joulegraph.passes.internal.search.fuse.FusionSearch;
import io.joulegraph.passes.internal.transform.fusion.rewrite.FusionRewrite;
import io.joulegraph.report.internal.decision.FusionReport;
import java.nio.file.Path;
import java.util.List;

/** The fusions chosen for a model, and what they save against the model as given. */
public final class Fusions {
  private final FusionSearch search;

  Fusions(FusionSearch search) {
    this.search = search;
  }

  /** The model with all of them applied. */
  public Estimate estimate() {
    return new Estimate(search.fused());
  }

  /** What they save together. */
  public Saving saving() {
    return search.all().alternative().saving();
  }

  /** Whether all of them together keep the search's time limit. */
  public boolean isInTime() {
    return search.isInTime();
  }

  public Report report() {
    return new Report("fuse", new FusionReport(search));
  }

  /** Each with its repeats, the greatest saving first. No two share a node. */
  public List<Group> groups() {
    return search.ranking().best().stream()
        .filter(row -> row.chosen() && !row.isAll())
        .map(Group::new)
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
    return JavaNames.call(() -> FusedModelWriter.write(search, file, newestOpset));
  }

  /** One fusion, wherever it occurs. */
  public static final class Group {
    private final FusionSearch.Row row;

    private Group(FusionSearch.Row row) {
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
      return row.sites().stream().map(FusionSearch.Site::nodes).toList();
    }
  }
}
