package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.search.kernels.KernelRanking;
import io.joulegraph.passes.internal.search.kernels.KernelRanking.Kernel;
import io.joulegraph.passes.internal.search.kernels.KernelVariance;
import io.joulegraph.passes.internal.search.kernels.Microbenchmark;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import java.util.ArrayList;
import java.util.List;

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
        missing.add(
            rank
                + operators(kernel).stream().findFirst().map(name -> " (" + name + ")").orElse("")
                + ": "
                + none.because()
                + ".");
      }
    }
    EstimateText estimate = new EstimateText(list.result());
    List<Kernel> modelled =
        list.kernels().stream().filter(kernel -> !kernel.file().isEmpty()).toList();
    return estimate.titleAndPlan()
        + "\n\n"
        + table
        + "\n"
        + shown.size()
        + " of "
        + list.distinct()
        + " distinct elements are shown, with "
        + percent(shown)
        + " of the variance.\n"
        + modelled.size()
        + " of "
        + list.kernels().size()
        + " have a one-kernel model, with "
        + percent(modelled)
        + ".\n"
        + (list.result().program().dispatchedByHost()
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
        .objects(
            "kernels",
            list.kernels(),
            kernel -> {
              KernelVariance share = kernel.share();
              json.put("element", kernel.text())
                  .put("variance_share", share(kernel))
                  .put("launches", share.launches())
                  .put("energy_j", share.energyJoules())
                  .put("time_s", share.seconds())
                  .put("source", UserText.spelling(share.source()))
                  .texts("ops", operators(kernel));
              share.steps().stream()
                  .findFirst()
                  .ifPresent(step -> json.put("first_node", step.node().name()));
              if (kernel.model() instanceof Microbenchmark.Found found) {
                json.put("file", kernel.file())
                    .put("file_op", found.operator())
                    .put("stand_in", found.standIn());
              } else {
                json.put("reason", note(kernel));
              }
            })
        .texts("assumptions", list.result().assumptions());
  }

  @Override
  public void csv(Csv csv) {
    csv.row(
        "element",
        "variance_share",
        "launches",
        "energy_j",
        "time_s",
        "source",
        "ops",
        "file",
        "note");
    for (Kernel kernel : list.kernels()) {
      KernelVariance share = kernel.share();
      csv.row(
          kernel.text(),
          share(kernel),
          share.launches(),
          share.energyJoules(),
          share.seconds(),
          UserText.spelling(share.source()),
          String.join(" ", operators(kernel)),
          kernel.file(),
          note(kernel));
    }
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
