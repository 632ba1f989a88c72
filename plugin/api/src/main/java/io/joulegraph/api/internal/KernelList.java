package io.joulegraph.api.internal;

import io.joulegraph.api.internal.store.StoredSettings;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.FileErrors;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.onnx.internal.write.OnnxModelWriter;
import io.joulegraph.passes.internal.kernels.KernelModel;
import io.joulegraph.passes.internal.kernels.KernelShare;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * The elements of a model that are worth measuring, the most uncertain first.
 *
 * @param distinct how many the model has, listed or not
 */
public record KernelList(Analysis analysis, List<Kernel> kernels, int distinct) {
  /**
   * One element.
   *
   * @param file the name of its model's file; empty where there is no model
   */
  public record Kernel(KernelShare share, KernelModel model, String file) {
    public String text() {
      return ElementText.format(share.element());
    }
  }

  /** The first {@code most} of them. */
  public static KernelList of(Analysis analysis, int most) {
    List<KernelShare> shares =
        analysis
            .plan()
            .map(planned -> KernelShare.rank(planned.estimate()))
            .orElseGet(() -> onOneGpu(analysis));
    List<Kernel> kernels = new ArrayList<>();
    for (KernelShare share : shares.subList(0, Math.min(most, shares.size()))) {
      KernelModel model = KernelModel.of(share.element(), share.steps());
      String kind = ElementText.format(share.element()).split(" ", -1)[0];
      kernels.add(
          new Kernel(
              share,
              model,
              model instanceof KernelModel.Found
                  ? String.format(Locale.ROOT, "%03d-%s.onnx", kernels.size() + 1, kind)
                  : ""));
    }
    return new KernelList(analysis, kernels, shares.size());
  }

  private static List<KernelShare> onOneGpu(Analysis analysis) {
    Target target = analysis.target();
    Workload work = analysis.program().inOrder();
    Optional<LibraryPrices> measured =
        target.signatures().map(library -> library.price(target.gpu(), work, target.point()));
    List<Signature> signatures =
        measured
            .map(LibraryPrices::launches)
            .orElseGet(
                () ->
                    work.launches().stream()
                        .map(each -> analysis.prices().signature(each.element()))
                        .toList());
    return KernelShare.rank(
        analysis.program(),
        signatures,
        measured.map(LibraryPrices::hostWait).orElseGet(analysis.prices()::hostWait));
  }

  /** Writes each model into the folder, which is made if need be. */
  public void writeModels(Path folder) {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException("Cannot write into " + folder + ": it is a file. Name a folder.");
    }
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new BadInputException(
          "Cannot make the folder " + folder + ": " + FileErrors.reason(e) + ".", e);
    }
    for (Kernel kernel : kernels) {
      if (kernel.model() instanceof KernelModel.Found found) {
        Model model = found.model();
        byte[] bytes =
            OnnxModelWriter.write(
                new Model(
                    model.graph(),
                    List.of(),
                    model.opsets(),
                    Map.of(StoredSettings.PREFIX + "element", kernel.text())));
        AtomicFile.write(
            folder.resolve(kernel.file()),
            channel -> java.nio.channels.Channels.newOutputStream(channel).write(bytes));
      }
    }
  }
}
