package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.JsonObject;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.measurement.internal.RunContext;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.OptionalDouble;
import java.util.TreeMap;

/** Writes a signature library as JSON, one signature to a line, so that diffs are easy to read. */
public final class LibraryWriter {
  private static final MathContext DIGITS = new MathContext(12);

  private LibraryWriter() {}

  public static String text(LibraryData library) {
    JsonObject json =
        new JsonObject()
            .put("format_version", LibraryReader.FORMAT_VERSION)
            .put("meter_error", BigDecimal.valueOf(library.meterError()))
            .putLines("ready_power", library.readyPower().stream().map(LibraryWriter::of).toList())
            .putLines("signatures", library.entries().stream().map(LibraryWriter::of).toList());
    if (!library.interactions().isEmpty()) {
      json.putLines(
          "interactions", library.interactions().stream().map(LibraryWriter::of).toList());
    }
    return json.compactText();
  }

  private static JsonObject of(LibraryData.IdlePower ready) {
    JsonObject json =
        new JsonObject().put("gpu", ready.gpu()).put("clock_mhz", rounded(ready.clockMhz()));
    putIfPresent(json, "temperature_c", ready.temperatureCelsius());
    return json.put("power_w", rounded(ready.watts()));
  }

  private static JsonObject of(LibraryData.Entry entry) {
    return new JsonObject()
        .put("gpu", entry.gpu())
        .putUnless("", "label", entry.label())
        .put("elements", entry.work().launches().stream().map(ElementText::format).toList())
        .putUnless(0L, "host_operators", entry.work().hostOperators())
        .putUnless("", "implementation", entry.implementation())
        .put("clock_mhz", rounded(entry.point().clockMhz()))
        .put("power_limit_w", rounded(entry.point().powerLimitWatts()))
        .put("load", entry.point().sustained() ? "sustained" : "burst")
        .putUnless(0, "sms", entry.point().multiprocessors().orElse(0))
        .putUnless("", "method", entry.method())
        .putUnless("", "hardware", entry.hardware())
        .put("contexts", entry.contexts().stream().map(LibraryWriter::of).toList());
  }

  private static JsonObject of(LibraryData.Interaction edge) {
    JsonObject ranges = new JsonObject();
    new TreeMap<>(edge.ranges())
        .forEach((name, range) -> ranges.put(name, List.of(range.low(), range.high())));
    return new JsonObject()
        .put("kind", edge.directed() ? "directed" : "undirected")
        .put("from", edge.from())
        .put("to", edge.to())
        .put("mechanisms", edge.mechanisms())
        .put("ranges", ranges)
        .put("signature", edge.signature())
        .put("deviation_j", rounded(edge.deviationJoules()));
  }

  private static JsonObject of(LibraryData.Observation observation) {
    RunContext context = observation.context();
    LibraryData.Sample seconds = observation.seconds();
    JsonObject json =
        new JsonObject()
            .putUnless("unstated", "cache", UserText.spelling(context.cache()))
            .putUnless(List.of(), "after", ElementText.formatEach(context.after()))
            .putUnless(List.of(), "beside", ElementText.formatEach(context.beside()));
    if (!context.beside().isEmpty()) {
      json.put("overlap", rounded(context.overlap()));
    }
    putIfPresent(json, "temperature_c", observation.temperatureCelsius());
    putIfPresent(json, "mean_clock_mhz", observation.meanClockMhz());
    json.put("runs", seconds.runs())
        .put("static_w", rounded(observation.staticWatts()))
        .put("time_s", rounded(seconds.mean()));
    putIfPresent(json, "time_variance_s2", seconds.variance());
    if (observation.joules().isPresent()) {
      LibraryData.Sample joules = observation.joules().get();
      json.putUnless(seconds.runs(), "energy_runs", joules.runs());
      json.put("dynamic_j", rounded(observation.dynamicJoules()));
      putIfPresent(json, "energy_variance_j2", joules.variance());
    }
    return json;
  }

  private static void putIfPresent(JsonObject json, String key, OptionalDouble value) {
    value.ifPresent(present -> json.put(key, rounded(present)));
  }

  private static double rounded(double value) {
    return new BigDecimal(value, DIGITS).doubleValue();
  }
}
