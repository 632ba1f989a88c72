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
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.math.BigInteger;
import java.util.List;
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

  public Json put(String key, String value) {
    return with(() -> generator.writeStringField(key, value));
  }

  public Json put(String key, long value) {
    return with(() -> generator.writeNumberField(key, value));
  }

  public Json put(String key, double value) {
    return with(() -> generator.writeNumberField(key, value));
  }

  public Json put(String key, boolean value) {
    return with(() -> generator.writeBooleanField(key, value));
  }

  public Json put(String key, Interval interval) {
    return with(
        () -> {
          generator.writeFieldName(key);
          generator.writeArray(new double[] {interval.low(), interval.high()}, 0, 2);
        });
  }

  /** A member whose value the input does not tell. */
  public Json unknown(String key) {
    return with(() -> generator.writeNullField(key));
  }

  public Json integers(String key, long[] values) {
    return with(
        () -> {
          generator.writeFieldName(key);
          generator.writeArray(values, 0, values.length);
        });
  }

  public Json put(String key, BigInteger value) {
    return with(() -> generator.writeNumberField(key, value));
  }

  public Json numbers(String key, double[] values) {
    return with(
        () -> {
          generator.writeFieldName(key);
          generator.writeArray(values, 0, values.length);
        });
  }

  public Json texts(String key, List<String> values) {
    return with(
        () -> {
          generator.writeFieldName(key);
          generator.writeArray(values.toArray(new String[0]), 0, values.size());
        });
  }

  public Json object(String key, Runnable members) {
    return with(
        () -> {
          generator.writeObjectFieldStart(key);
          members.run();
          generator.writeEndObject();
        });
  }

  /** An array with one object for each item. */
  public <T> Json objects(String key, Iterable<T> items, Consumer<T> members) {
    return with(
        () -> {
          generator.writeArrayFieldStart(key);
          for (T item : items) {
            generator.writeStartObject();
            members.accept(item);
            generator.writeEndObject();
          }
          generator.writeEndArray();
        });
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
    Totals totals = result.totals();
    return totals(
            totals,
            result.confidence(),
            1,
            result.peakPowerWatts(),
            totals.biasBoundJoules(result.confidence()))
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
