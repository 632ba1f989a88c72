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
    double joules = totals.energyJoules();
    return new FrontierPoint(
        totals.seconds(),
        joules,
        joules,
        1,
        () -> totals,
        () -> choices,
        summary,
        () -> oneTask(device, summary, totals.signature()),
        Optional.of(result.request()));
  }

  private static String oneTask(String device, String label, Signature signature) {
    List<Option> only = List.of(Option.of(label, signature));
    List<Device> devices = List.of(Device.of(device, signature.staticWatts()));
    List<Task> tasks = List.of(Task.of("pass", device, signature));
    ScheduleSpec spec = new ScheduleSpec(devices, tasks, List.of(), Map.of());
    return TaskFileWriter.text(new TunableSchedule(spec, List.of(only)), only);
  }

  /** The same run, labelled with its batch size and divided among that many samples. */
  public FrontierPoint inBatchesOf(long size, long count) {
    Supplier<Map<String, String>> all =
        () -> {
          Map<String, String> each = new LinkedHashMap<>(Map.of("batch", Long.toString(size)));
          each.putAll(choices.get());
          return each;
        };
    String words = "batch " + size + ", " + summary;
    double bound = boundJoules / count;
    return new FrontierPoint(
        seconds / count, joules / count, bound, count, totals, all, words, taskFile, request);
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
