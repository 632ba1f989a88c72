package io.joulegraph.cost.library.internal;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.IdlePower;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.library.internal.LibraryData.Sample;
import io.joulegraph.cost.measurement.internal.RunContext;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.StringJoiner;
import java.util.TreeMap;

/** Writes a signature library as JSON, one signature to a line, so that changes read well. */
public final class LibraryWriter {
  private static final MathContext DIGITS = new MathContext(12);
  private static final JsonFactory JSON =
      JsonFactory.builder().enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER).build();

  private final JsonGenerator json;

  private LibraryWriter(JsonGenerator json) {
    this.json = json;
  }

  public static String text(LibraryData library) {
    return "{\"format_version\": "
        + LibraryReader.FORMAT_VERSION
        + ",\n \"meter_error\": "
        + BigDecimal.valueOf(library.meterError()).toPlainString()
        + ",\n \"ready_power\": "
        + lines(library.readyPower(), LibraryWriter::ready)
        + ",\n \"signatures\": "
        + lines(library.entries(), LibraryWriter::entry)
        + (library.interactions().isEmpty()
            ? ""
            : ",\n \"interactions\": " + lines(library.interactions(), LibraryWriter::interaction))
        + "}\n";
  }

  private interface Fields<T> {
    void write(LibraryWriter writer, T item) throws IOException;
  }

  private static <T> String lines(List<T> items, Fields<T> fields) {
    StringJoiner lines = new StringJoiner(",\n  ", "[\n  ", "\n ]").setEmptyValue("[]");
    for (T item : items) {
      StringWriter line = new StringWriter();
      try (JsonGenerator json = JSON.createGenerator(line)) {
        json.writeStartObject();
        fields.write(new LibraryWriter(json), item);
        json.writeEndObject();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      lines.add(line.toString());
    }
    return lines.toString();
  }

  private void ready(IdlePower ready) throws IOException {
    string("gpu", ready.gpu());
    number("clock_mhz", ready.clockMhz());
    number("temperature_c", ready.temperatureCelsius());
    number("power_w", ready.watts());
  }

  private void entry(Entry entry) throws IOException {
    string("gpu", entry.gpu());
    string("label", entry.label());
    json.writeArrayFieldStart("elements");
    for (Workload.Launches launches : entry.work().launches()) {
      String times = launches.count() == 1 ? "" : launches.count() + " * ";
      json.writeString(times + ElementText.format(launches.element()));
    }
    json.writeEndArray();
    if (entry.work().hostOperators() > 0) {
      json.writeNumberField("host_operators", entry.work().hostOperators());
    }
    string("implementation", entry.implementation());
    number("clock_mhz", entry.point().clockMhz());
    number("power_limit_w", entry.point().powerLimitWatts());
    string("load", entry.point().sustained() ? "sustained" : "burst");
    if (entry.point().multiprocessors().isPresent()) {
      json.writeNumberField("sms", entry.point().multiprocessors().getAsInt());
    }
    string("method", entry.method());
    string("hardware", entry.hardware());
    json.writeArrayFieldStart("contexts");
    for (Observation observation : entry.contexts()) {
      json.writeStartObject();
      observation(observation);
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void interaction(LibraryData.Interaction edge) throws IOException {
    string("kind", edge.directed() ? "directed" : "undirected");
    strings("from", edge.from());
    string("to", edge.to());
    strings("mechanisms", edge.mechanisms());
    json.writeObjectFieldStart("ranges");
    for (Map.Entry<String, Interval> range : new TreeMap<>(edge.ranges()).entrySet()) {
      json.writeFieldName(range.getKey());
      json.writeArray(new double[] {range.getValue().low(), range.getValue().high()}, 0, 2);
    }
    json.writeEndObject();
    json.writeNumberField("signature", edge.signature());
    number("deviation_j", edge.deviationJoules());
  }

  private void strings(String key, List<String> values) throws IOException {
    json.writeFieldName(key);
    json.writeArray(values.toArray(String[]::new), 0, values.size());
  }

  private void observation(Observation observation) throws IOException {
    RunContext context = observation.context();
    if (context.cache() != RunContext.Cache.UNSTATED) {
      string("cache", UserText.spelling(context.cache()));
    }
    elements("after", context.after());
    elements("beside", context.beside());
    if (!context.beside().isEmpty()) {
      number("overlap", context.overlap());
    }
    number("temperature_c", observation.temperatureCelsius());
    number("mean_clock_mhz", observation.meanClockMhz());
    json.writeNumberField("runs", observation.seconds().runs());
    number("static_w", observation.staticWatts());
    number("time_s", observation.seconds().mean());
    number("time_variance_s2", observation.seconds().variance());
    if (observation.joules().isPresent()) {
      Sample joules = observation.joules().get();
      if (joules.runs() != observation.seconds().runs()) {
        json.writeNumberField("energy_runs", joules.runs());
      }
      number(
          "dynamic_j",
          Math.max(0, joules.mean() - observation.staticWatts() * observation.seconds().mean()));
      number("energy_variance_j2", joules.variance());
    }
  }

  private void elements(String key, List<Element> elements) throws IOException {
    if (!elements.isEmpty()) {
      json.writeArrayFieldStart(key);
      for (Element element : elements) {
        json.writeString(ElementText.format(element));
      }
      json.writeEndArray();
    }
  }

  private void string(String key, String value) throws IOException {
    if (!value.isEmpty()) {
      json.writeStringField(key, value);
    }
  }

  private void number(String key, OptionalDouble value) throws IOException {
    if (value.isPresent()) {
      number(key, value.getAsDouble());
    }
  }

  private void number(String key, double value) throws IOException {
    json.writeNumberField(key, new BigDecimal(value, DIGITS).doubleValue());
  }
}
