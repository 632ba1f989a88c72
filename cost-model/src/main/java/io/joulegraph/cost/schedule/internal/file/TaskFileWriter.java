package io.joulegraph.cost.schedule.internal.file;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.internal.text.JsonObject;
import io.joulegraph.cost.schedule.Covariance;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import java.util.ArrayList;
import java.util.List;

/** Writes a task file in which each task has one option, as JSON with one task to a line. */
public final class TaskFileWriter {
  private TaskFileWriter() {}

  /** Noise is written; model error is not, since a task file holds none. */
  public static String text(TunableSchedule schedule, List<Option> chosen) {
    ScheduleSpec spec = schedule.spec();
    List<JsonObject> tasks = new ArrayList<>();
    spec.tasks().forEach(task -> tasks.add(task(task, chosen.get(tasks.size()))));
    JsonObject file =
        new JsonObject()
            .put("format_version", TaskFileReader.FORMAT_VERSION)
            .putLines("devices", spec.devices().stream().map(each -> device(each, spec)).toList())
            .putLines("tasks", tasks);
    if (!spec.covariances().isEmpty()) {
      file.putLines(
          "covariances", spec.covariances().stream().map(TaskFileWriter::covariance).toList());
    }
    return file.text();
  }

  private static JsonObject device(Device device, ScheduleSpec spec) {
    JsonObject json =
        new JsonObject()
            .put("name", device.name())
            .put("static_w", device.idleWatts())
            .putUnless(1L, "replicas", device.replicas());
    Term transition = spec.transitions().get(device.name());
    return transition == null
        ? json
        : json.put("transition", with(new JsonObject(), TunableSchedule.signatureOf(transition)));
  }

  private static JsonObject task(Task task, Option option) {
    JsonObject chosen =
        new JsonObject()
            .put("label", option.label())
            .putUnless("", "operating_point", option.operatingPoint());
    return new JsonObject()
        .put("name", task.name())
        .put("device", task.device())
        .putUnless(Task.DEFAULT_STREAM, "stream", task.stream())
        .putUnless(List.of(), "after", task.after())
        .putUnless(0.0, "delay_s", task.delaySeconds())
        .put("options", List.of(with(chosen, option.signature())));
  }

  private static JsonObject with(JsonObject json, Signature signature) {
    return json.put("time_s", signature.seconds())
        .put("dynamic_j", signature.dynamicJoules())
        .put("static_w", signature.staticWatts())
        .putUnless(0.0, "time_sd_s", Math.sqrt(signature.timeVariance()))
        .putUnless(0.0, "dynamic_sd_j", Math.sqrt(signature.dynamicVariance()));
  }

  private static JsonObject covariance(Covariance covariance) {
    return new JsonObject()
        .put("between", List.of(covariance.first(), covariance.second()))
        .putUnless(0.0, "time_s2", covariance.time())
        .putUnless(0.0, "dynamic_j2", covariance.dynamic());
  }
}
