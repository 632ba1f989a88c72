package io.joulegraph.api;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.onnx.internal.write.OnnxModelWriter;
import io.joulegraph.passes.internal.search.kernels.KernelRanking;
import io.joulegraph.report.internal.measuring.KernelsReport;
import java.nio.file.Path;
import java.util.List;

/** The kernels of a model that are worth measuring, the most uncertain first. */
public final class KernelList {
  /** The name of the list in the folder that {@link #write} fills. */
  public static final String FILE = "kernels.json";

  private final KernelRanking ranking;

  KernelList(KernelRanking ranking) {
    this.ranking = ranking;
  }

  public List<Element> elements() {
    return ranking.kernels().stream().map(kernel -> kernel.share().element()).toList();
  }

  /** The estimate that they were ranked in. */
  public Estimate estimate() {
    return new Estimate(ranking.result());
  }

  /**
   * Writes a one-kernel ONNX model for each, and their list, into a folder that is made if need be.
   */
  public void write(Path folder) {
    Path model = ranking.result().model().file();
    ranking.kernels().forEach(each -> AtomicFile.refuseInput(folder.resolve(each.file()), model));
    ranking.writeModels(folder, OnnxModelWriter::write);
    report().write(Format.JSON, folder.resolve(FILE));
  }

  public Report report() {
    return new Report("kernels", new KernelsReport(ranking));
  }
}
