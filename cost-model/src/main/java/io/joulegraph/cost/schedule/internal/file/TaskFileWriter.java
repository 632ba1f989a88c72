package io.joulegraph.cost.schedule.internal.file;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.core.io.NumberOutput;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Covariance;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes a task file in which each task has one option, as JSON with one task to a line. */
public final class TaskFileWriter {
  private TaskFileWriter() {}

  /** Noise is written; model error is not, since a task file holds none. */
  public static String text(TunableSchedule schedule, List<Option> chosen) {
    ScheduleSpec spec = schedule.spec();
    List<String> tasks = new ArrayList<>();
    for (Task task : spec.tasks()) {
      tasks.add(task(task, chosen.get(tasks.size())));
    }
    return "{\"format_version\": 1"
        + list(
            "devices",
            spec.devices().stream()
                .map(device -> device(device, spec.transitions().get(device.name())))
                .toList())
        + list("tasks", tasks)
        + list("covariances", spec.covariances().stream().map(TaskFileWriter::covariance).toList())
        + "}\n";
  }

  private static String device(Device device, @Nullable Term transition) {
    return "\"name\": "
        + quoted(device.name())
        + number("static_w", device.idleWatts())
        + (device.replicas() == 1 ? "" : ", \"replicas\": " + device.replicas())
        + (transition == null
            ? ""
            : ", \"transition\": {" + signature(TunableSchedule.signatureOf(transition)) + "}");
  }

  private static String task(Task task, Option option) {
    return "\"name\": "
        + quoted(task.name())
        + ", \"device\": "
        + quoted(task.device())
        + (task.stream().equals(Task.DEFAULT_STREAM)
            ? ""
            : ", \"stream\": " + quoted(task.stream()))
        + (task.after().isEmpty() ? "" : ", \"after\": " + names(task.after()))
        + unlessZero("delay_s", task.delaySeconds())
        + ", \"options\": [{\"label\": "
        + quoted(option.label())
        + (option.operatingPoint().isEmpty()
            ? ""
            : ", \"operating_point\": " + quoted(option.operatingPoint()))
        + ", "
        + signature(option.signature())
        + "}]";
  }

  private static String signature(Signature signature) {
    return "\"time_s\": "
        + NumberOutput.toString(signature.seconds(), true)
        + number("dynamic_j", signature.dynamicJoules())
        + number("static_w", signature.staticWatts())
        + unlessZero("time_sd_s", Math.sqrt(signature.timeVariance()))
        + unlessZero("dynamic_sd_j", Math.sqrt(signature.dynamicVariance()));
  }

  private static String covariance(Covariance covariance) {
    return "\"between\": "
        + names(List.of(covariance.first(), covariance.second()))
        + unlessZero("time_s2", covariance.time())
        + unlessZero("dynamic_j2", covariance.dynamic());
  }

  private static String list(String key, List<String> members) {
    return members.isEmpty()
        ? ""
        : ",\n \"" + key + "\": [\n  {" + String.join("},\n  {", members) + "}\n ]";
  }

  private static String unlessZero(String key, double value) {
    return value == 0 ? "" : number(key, value);
  }

  private static String number(String key, double value) {
    return ", \"" + key + "\": " + NumberOutput.toString(value, true);
  }

  private static String names(List<String> names) {
    return names.stream().map(TaskFileWriter::quoted).collect(Collectors.joining(", ", "[", "]"));
  }

  private static String quoted(String text) {
    return '"' + String.valueOf(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
  }
}
