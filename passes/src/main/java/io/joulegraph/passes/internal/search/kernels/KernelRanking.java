package io.joulegraph.passes.internal.search.kernels;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.FileErrors;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.passes.internal.annotate.StoredSettings;
import io.joulegraph.passes.internal.engine.EstimateResult;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/**
 * The elements of a model that are worth measuring, the most uncertain first.
 *
 * @param distinct how many the model has, listed or not
 */
public record KernelRanking(EstimateResult result, List<Kernel> kernels, int distinct) {
  /**
   * One element.
   *
   * @param file the name of its model's file; empty where there is no model
   */
  public record Kernel(KernelVariance share, Microbenchmark model, String file) {
    public String text() {
      return ElementText.format(share.element());
    }
  }

  /** The first {@code most} of them. */
  public static KernelRanking of(EstimateResult result, int most) {
    if (most < 1) {
      throw new BadInputException("--top must be at least 1, but is " + most + ".");
    }
    List<KernelVariance> shares =
        result.model().withFileInErrors(() -> KernelVariance.rank(result));
    List<Kernel> kernels = new ArrayList<>();
    for (KernelVariance share : shares.subList(0, Math.min(most, shares.size()))) {
      Microbenchmark model = Microbenchmark.of(share.element(), share.steps());
      String kind = ElementText.format(share.element()).split(" ", -1)[0];
      String file = String.format(Locale.ROOT, "%03d-%s.onnx", kernels.size() + 1, kind);
      kernels.add(new Kernel(share, model, model instanceof Microbenchmark.Found ? file : ""));
    }
    return new KernelRanking(result, kernels, shares.size());
  }

  private static void makeFolder(Path folder) {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException("Cannot write into " + folder + ": it is a file. Name a folder.");
    }
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new BadInputException(
          "Cannot make the folder " + folder + ": " + FileErrors.reason(e) + ".", e);
    }
  }

  /** Writes each model into the folder, which is made if need be. */
  public void writeModels(Path folder, Function<Model, byte[]> format) {
    FileErrors.writing(folder, () -> makeFolder(folder));
    for (Kernel kernel : kernels) {
      if (kernel.model() instanceof Microbenchmark.Found found) {
        Model model = found.model();
        Map<String, String> metadata = Map.of(StoredSettings.PREFIX + "element", kernel.text());
        byte[] bytes = format.apply(new Model(model.graph(), List.of(), model.opsets(), metadata));
        Path file = folder.resolve(kernel.file());
        AtomicFile.write(file, channel -> Channels.newOutputStream(channel).write(bytes));
      }
    }
  }
}
