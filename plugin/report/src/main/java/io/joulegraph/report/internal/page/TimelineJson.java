package io.joulegraph.report.internal.page;

import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.timeline.DeviceTrack;
import io.joulegraph.report.internal.timeline.PowerCurve;
import io.joulegraph.report.internal.timeline.Span;
import io.joulegraph.report.internal.timeline.Timeline;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** A timeline in columns, with each text once and no more digits than a screen can show. */
final class TimelineJson {
  private static final int TIME_DIGITS = 10;
  private static final int DIGITS = 5;

  private final Json json;
  private final Map<String, Integer> texts = new LinkedHashMap<>();

  TimelineJson(Json json) {
    this.json = json;
  }

  void write(Timeline timeline) {
    json.put("time_s", timeline.seconds())
        .put("notes", timeline.notes())
        .objects("tracks", timeline.tracks(), track -> track(track, timeline.seconds()))
        .put("texts", List.copyOf(texts.keySet()));
  }

  private void track(DeviceTrack track, double seconds) {
    List<PowerCurve.Step> steps = track.power().steps(seconds);
    track.limitWatts().ifPresent(watts -> json.put("limit_w", watts));
    json.put("name", track.device().name())
        .put("replicas", track.device().replicas())
        .put("step_s", column(steps, PowerCurve.Step::seconds, TIME_DIGITS))
        .put("power_w", column(steps, PowerCurve.Step::watts, DIGITS))
        .objects("lanes", track.lanes().entrySet(), lane -> lane(lane.getKey(), lane.getValue()));
  }

  private void lane(DeviceTrack.Lane lane, List<Span> spans) {
    json.put("name", lane.name())
        .put("detail", lane.detail())
        .put("names", indices(spans, Span::name))
        .put("kinds", indices(spans, Span::kind))
        .put("start_s", column(spans, Span::startSeconds, TIME_DIGITS))
        .put("end_s", column(spans, Span::endSeconds, TIME_DIGITS))
        .put("energy_j", column(spans, Span::joules, DIGITS));
  }

  private long[] indices(List<Span> spans, Function<Span, String> text) {
    return spans.stream()
        .map(text)
        .mapToLong(each -> texts.computeIfAbsent(each, key -> texts.size()))
        .toArray();
  }

  private static <T> double[] column(List<T> rows, ToDoubleFunction<T> value, int digits) {
    MathContext rounding = new MathContext(digits);
    return rows.stream()
        .mapToDouble(
            row -> BigDecimal.valueOf(value.applyAsDouble(row)).round(rounding).doubleValue())
        .toArray();
  }
}
