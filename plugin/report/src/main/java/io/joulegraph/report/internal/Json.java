package io.joulegraph.report.internal;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Writes the members of a JSON object. */
public final class Json {
  private static final int FORMAT_VERSION = 1;

  private final JsonGenerator generator;

  private interface Writing {
    void run() throws IOException;
  }

  private Json(JsonGenerator generator) {
    this.generator = generator;
  }

  /** The object on one line, for programs. */
  public static String compact(Consumer<Json> members) {
    StringWriter text = new StringWriter();
    write(text, false, members);
    return text.toString();
  }

  public static void write(PrintWriter out, Consumer<Json> members) {
    write(out, true, members);
  }

  private static void write(Writer out, boolean indented, Consumer<Json> members) {
    // Jackson's own double writer gives the same digits on every JDK.
    JsonFactory factory =
        JsonFactory.builder()
            .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
            .build();
    Separators separators =
        Separators.createDefaultInstance()
            .withObjectFieldValueSpacing(Separators.Spacing.AFTER)
            .withArrayEmptySeparator("");
    DefaultIndenter lines = new DefaultIndenter("  ", "\n");
    try (JsonGenerator generator = factory.createGenerator(out)) {
      if (indented) {
        generator.setPrettyPrinter(new DefaultPrettyPrinter(separators).withObjectIndenter(lines));
      }
      generator.writeStartObject();
      members.accept(new Json(generator).put("format_version", FORMAT_VERSION));
      generator.writeEndObject();
      generator.writeRaw('\n');
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * A text, path, number, truth value, enum constant or interval, or a list or an array of those.
   * An absent optional writes no member.
   */
  public Json put(String key, Object value) {
    if (value instanceof Optional<?> optional) {
      return optional.isPresent() ? put(key, optional.get()) : this;
    }
    with(() -> generator.writeFieldName(key));
    return with(() -> value(value));
  }

  private void value(Object value) throws IOException {
    if (value instanceof List<?> items) {
      generator.writeStartArray();
      for (Object item : items) {
        value(item);
      }
      generator.writeEndArray();
    } else if (value instanceof long[] integers) {
      generator.writeArray(integers, 0, integers.length);
    } else if (value instanceof double[] reals) {
      generator.writeArray(reals, 0, reals.length);
    } else if (value instanceof Interval interval) {
      value(new double[] {interval.low(), interval.high()});
    } else if (value instanceof Enum<?> constant) {
      generator.writeString(UserText.spelling(constant));
    } else {
      generator.writeObject(value instanceof Path ? value.toString() : value);
    }
  }

  /** A member whose value the input does not tell. */
  public Json unknown(String key) {
    return with(() -> generator.writeNullField(key));
  }

  /** Opens a nested object, which takes the members up to its {@link #end}. */
  public Json begin(String key) {
    return with(() -> generator.writeObjectFieldStart(key));
  }

  public Json end() {
    return with(generator::writeEndObject);
  }

  public Json object(String key, Runnable members) {
    begin(key);
    members.run();
    return end();
  }

  /** An array with one object for each item. */
  public <T> Json objects(String key, Iterable<T> items, Consumer<T> members) {
    with(() -> generator.writeArrayFieldStart(key));
    for (T item : items) {
      with(generator::writeStartObject);
      members.accept(item);
      end();
    }
    return with(generator::writeEndArray);
  }

  public Json fit(MemoryFit fit) {
    return put("fits", fit.fits()).put("memory_warning", fit.warning());
  }

  /** The nodes that have no price, with the reason. */
  public Json unpriced(List<NodeEstimate> nodes) {
    return objects(
        "unpriced",
        nodes,
        node ->
            put("name", node.node().name())
                .put("op", node.node().operator())
                .put("reason", node.because()));
  }

  /** The members of {@code total} that come from the calculus. */
  public Json totals(EstimateResult result) {
    double biasJoules = result.totals().biasBoundJoules(result.confidence());
    return totals(result.totals(), result.confidence(), 1, result.peakPowerWatts(), biasJoules)
        .put("macs", result.breakdown().macs())
        .put("peak_memory_bytes", result.peakMemoryBytes());
  }

  public Json totals(
      Totals totals, Confidence confidence, long runs, double peakWatts, double biasJoules) {
    return put("energy_j", totals.energyJoules())
        .put("static_j", totals.staticJoules())
        .put("dynamic_j", totals.dynamicJoules())
        .put("time_s", totals.seconds())
        .put("expected_energy_j", totals.expectedEnergyJoules())
        .put("noise_sd_j", totals.noiseSdJoules())
        .put("model_sd_j", totals.modelSdJoules())
        .put("bias_bound_j", biasJoules)
        .put("interval_j", totals.intervalJoules(confidence, runs))
        .put("interval_s", totals.intervalSeconds(confidence))
        .put("confidence", confidence.level())
        .put("mean_power_w", Units.ratio(totals.energyJoules(), totals.seconds()))
        .put("peak_power_w", peakWatts)
        .put("devices", totals.devices());
  }

  private Json with(Writing writing) {
    try {
      writing.run();
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
