package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.cost.schedule.internal.file.TaskFileWriter;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * One real choice of settings. Its figures are for one sample of its run.
 *
 * @param boundJoules no choice of the same levers that is as fast takes less energy
 * @param samples how many the run is divided among; 1 where figures are for the whole run
 * @param totals the totals of the whole run, worked out when asked for
 * @param choices the setting of each lever and task
 * @param summary the choices in a few words
 * @param taskFile the text that {@code compose} reads back to the figures of the run
 * @param request gives the point's figures, where one setting holds throughout
 */
public record FrontierPoint(
    double seconds,
    double joules,
    double boundJoules,
    long samples,
    Supplier<Totals> totals,
    Supplier<Map<String, String>> choices,
    String summary,
    Supplier<String> taskFile,
    Optional<EstimateRequest> request) {
  /** An estimate that takes one setting throughout, and that its task file holds as one task. */
  static FrontierPoint ofWhole(EstimateResult result, Map<String, String> choices, String summary) {
    Totals totals = result.totals();
    String device = result.gpuNames();
    Supplier<String> taskFile =
        () -> {
          Signature signature = totals.signature();
          List<Option> only = List.of(Option.of(summary, signature));
          ScheduleSpec description =
              new ScheduleSpec(
                  List.of(Device.of(device, signature.staticWatts())),
                  List.of(Task.of("pass", device, signature)),
                  List.of(),
                  Map.of());
          return TaskFileWriter.text(new TunableSchedule(description, List.of(only)), only);
        };
    return new FrontierPoint(
        totals.seconds(),
        totals.energyJoules(),
        totals.energyJoules(),
        1,
        () -> totals,
        () -> choices,
        summary,
        taskFile,
        Optional.of(result.request()));
  }

  /** The same run, labelled with its batch size and divided among that many samples. */
  public FrontierPoint inBatchesOf(long size, long count) {
    Supplier<Map<String, String>> all =
        () -> {
          Map<String, String> each = new LinkedHashMap<>(Map.of("batch", Long.toString(size)));
          each.putAll(choices.get());
          return each;
        };
    return new FrontierPoint(
        seconds / count,
        joules / count,
        boundJoules / count,
        count,
        totals,
        all,
        "batch " + size + ", " + summary,
        taskFile,
        request);
  }

  public FrontierPoint withBound(double bound) {
    return new FrontierPoint(
        seconds, joules, bound, samples, totals, choices, summary, taskFile, request);
  }

  /** Whether both make the same choices. Those can be many, so the energies are compared first. */
  public boolean isSameAs(FrontierPoint other) {
    return Math.abs(joules - other.joules) <= 1e-9 * joules
        && choices.get().equals(other.choices.get());
  }

  /** The largest share of its energy that another choice as fast could save. */
  public double gap() {
    return joules > boundJoules ? 1 - boundJoules / joules : 0;
  }
}
