package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.search.kernels.KernelRanking;
import io.joulegraph.passes.internal.search.kernels.KernelRanking.Kernel;
import io.joulegraph.passes.internal.search.kernels.KernelVariance;
import io.joulegraph.passes.internal.search.kernels.Microbenchmark;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The result of {@code kernels}. Its JSON is also the list that the measuring harness reads. */
public record KernelsReport(KernelRanking list) implements ResultWriter {
  private static final int MOST_SHOWN = 20;

  @Override
  public String text() {
    TextTable table =
        new TextTable("rrrrrll")
            .row("", "variance", "energy", "launches", "each", "source", "element");
    List<Kernel> shown = list.kernels().stream().limit(MOST_SHOWN).toList();
    List<String> missing = new ArrayList<>();
    int rank = 0;
    for (Kernel kernel : shown) {
      KernelVariance share = kernel.share();
      table.row(
          ++rank,
          Units.percent(share(kernel), 1),
          Units.joules(share.energyJoules()),
          share.launches(),
          Units.seconds(share.seconds() / share.launches()),
          UserText.spelling(share.source()),
          kernel.text());
      if (kernel.model() instanceof Microbenchmark.None none) {
        String operator =
            operators(kernel).stream().findFirst().map(name -> " (" + name + ")").orElse("");
        missing.add(rank + operator + ": " + none.because() + ".");
      }
    }
    EstimateText estimate = new EstimateText(list.result());
    List<Kernel> modelled =
        list.kernels().stream().filter(kernel -> !kernel.file().isEmpty()).toList();

    return estimate.opening(this)
        + "\n\n"
        + table
        + "\n%s of %s distinct elements are shown, with %s of the variance.\n"
            .formatted(shown.size(), list.distinct(), percent(shown))
        + "%s of %s have a one-kernel model, with %s.\n"
            .formatted(modelled.size(), list.kernels().size(), percent(modelled))
        + otherGpus().map(sentence -> sentence + "\n").orElse("")
        + (list.result().compiled().first().model().dispatchedByHost()
            ? "What no element has is the wait for the host; measure a whole model for that.\n"
            : "")
        + TextTable.list("Without a model", missing)
        + estimate.caveats();
  }

  @Override
  public void json(Json json) {
    EstimateResult estimate = list.result();
    json.put("gpu", list.result().gpu().id())
        .put("partial", estimate.isPartial())
        .put("energy_j", estimate.totals().energyJoules())
        .put("variance_j2", estimate.varianceJoules2())
        .put("distinct", list.distinct())
        .objects("kernels", list.kernels(), kernel -> details(columns().json(json, kernel), kernel))
        .put(
            "assumptions",
            Stream.concat(otherGpus().stream(), estimate.assumptions().stream()).toList());
  }

  private Optional<String> otherGpus() {
    String gpu = list.result().gpu().id();
    return list.result().gpuNames().equals(gpu)
        ? Optional.empty()
        : Optional.of("Only the kernels on " + gpu + ", the first stage's GPU, are counted.");
  }

  private static void details(Json json, Kernel kernel) {
    json.put(
        "first_node", kernel.share().steps().stream().findFirst().map(step -> step.node().name()));
    if (kernel.model() instanceof Microbenchmark.Found found) {
      json.put("file", kernel.file())
          .put("file_op", found.operator())
          .put("stand_in", found.standIn());
    } else {
      json.put("reason", note(kernel));
    }
  }

  @Override
  public void csv(Csv csv) {
    columns().add("file", Kernel::file).add("note", KernelsReport::note).csv(csv, list.kernels());
  }

  private Columns<Kernel> columns() {
    return new Columns<Kernel>()
        .add("element", Kernel::text)
        .add("variance_share", this::share)
        .add("launches", kernel -> kernel.share().launches())
        .add("energy_j", kernel -> kernel.share().energyJoules())
        .add("time_s", kernel -> kernel.share().seconds())
        .add("source", kernel -> kernel.share().source())
        .add("ops", KernelsReport::operators);
  }

  @Override
  public Optional<MemoryFit> fit() {
    return Optional.of(MemoryFit.of(list.result()));
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("", list.result());
  }

  private static String note(Kernel kernel) {
    if (kernel.model() instanceof Microbenchmark.Found found) {
      return found.standIn() ? found.operator() + " stands in" : "";
    }
    return ((Microbenchmark.None) kernel.model()).because();
  }

  private static List<String> operators(Kernel kernel) {
    return kernel.share().steps().stream().map(step -> step.node().operator()).distinct().toList();
  }

  private double share(Kernel kernel) {
    return Units.ratio(kernel.share().varianceJoules2(), list.result().varianceJoules2());
  }

  private String percent(List<Kernel> kernels) {
    return Units.percent(kernels.stream().mapToDouble(this::share).sum(), 1);
  }
}
