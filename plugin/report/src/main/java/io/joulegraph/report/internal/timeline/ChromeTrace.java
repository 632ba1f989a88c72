package io.joulegraph.report.internal.timeline;

import io.joulegraph.report.internal.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A timeline in the Trace Event Format: a process for each device and a thread for each lane. */
public final class ChromeTrace {
  private final Json json;
  private final List<Runnable> events = new ArrayList<>();
  private int threads;

  private ChromeTrace(Json json) {
    this.json = json;
  }

  /** Viewers take the members of {@code opening} as metadata. */
  public static String of(Consumer<Json> opening, Timeline timeline) {
    return Json.compact(opening.andThen(json -> new ChromeTrace(json).write(timeline)));
  }

  private void write(Timeline timeline) {
    // Perfetto takes a thread whose id is its process's for the main one, so ids are never shared.
    threads = timeline.tracks().size();
    for (int index = 0; index < timeline.tracks().size(); index++) {
      device(index + 1, timeline.tracks().get(index), timeline.seconds());
    }
    json.objects("traceEvents", events, Runnable::run)
        .put("displayTimeUnit", "ms")
        .put("notes", timeline.notes());
  }

  private void device(int process, DeviceTrack track, double seconds) {
    long replicas = track.device().replicas();
    describe(
        "process",
        process,
        process,
        track.device().name() + (replicas > 1 ? " (each of " + replicas + ")" : ""));
    track
        .lanes()
        .forEach(
            (lane, spans) -> {
              int thread = ++threads;
              describe("thread", process, thread, lane.name());
              spans.forEach(span -> events.add(() -> slice(process, thread, span)));
            });
    track.power().steps(seconds).forEach(step -> power(process, step.seconds(), step.watts()));
    power(process, seconds, 0);
  }

  private void describe(String what, int process, int thread, String name) {
    events.add(() -> metadata(what, process, thread, "name", name));
    events.add(() -> metadata(what, process, thread, "sort_index", thread));
  }

  private void metadata(String what, int process, int thread, String key, Object value) {
    event("M", what + "_" + key, process).put("tid", thread).begin("args").put(key, value).end();
  }

  /** Both ends are rounded alike, since a viewer drops a slice that reaches into the next. */
  private void slice(int process, int thread, Span span) {
    double start = nanoseconds(span.startSeconds());
    event("X", span.name(), process)
        .put("tid", thread)
        .put("cat", span.kind())
        .put("ts", start / 1000)
        .put("dur", (nanoseconds(span.endSeconds()) - start) / 1000)
        .object("args", () -> json.put("energy_j", span.joules()));
  }

  private void power(int process, double seconds, double watts) {
    events.add(
        () ->
            event("C", "power", process)
                .put("ts", nanoseconds(seconds) / 1000)
                .object("args", () -> json.put("W", Math.rint(1e6 * watts) / 1e6)));
  }

  private Json event(String phase, String name, int process) {
    return json.put("ph", phase).put("name", name).put("pid", process);
  }

  private static double nanoseconds(double seconds) {
    return Math.rint(1e9 * seconds);
  }
}
