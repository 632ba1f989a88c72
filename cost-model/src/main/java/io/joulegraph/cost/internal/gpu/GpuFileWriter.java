package io.joulegraph.cost.internal.gpu;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a GPU file that stands alone: JSON with one entry on each line, which is also YAML. */
public final class GpuFileWriter {
  private static final MathContext DIGITS = new MathContext(5);

  private GpuFileWriter() {}

  public static String text(GpuModel gpu) {
    GpuModel.Identity identity = gpu.identity();
    List<String> figures = new ArrayList<>();
    for (Figure figure : Figure.values()) {
      figures.add(
          entry(
              figure.key(),
              line(
                  entry("value", number(gpu.datasheet().get(figure))),
                  entry("origin", quoted(gpu.datasheet().origin(figure))))));
    }
    List<String> parameters = new ArrayList<>();
    for (Parameter parameter : Parameter.values()) {
      Parameters.Belief belief = gpu.parameters().belief(parameter);
      parameters.add(
          entry(
              parameter.key(),
              line(
                  entry("value", number(belief.value())),
                  entry("spread", rough(belief.spread())),
                  entry("origin", quoted(belief.origin())))));
    }
    List<String> corrections = new ArrayList<>();
    new TreeMap<>(gpu.corrections())
        .forEach((kind, correction) -> corrections.add(entry(kind.key(), of(correction))));
    return block(
            List.of(
                entry("format_version", number(GpuFile.FORMAT_VERSION)),
                entry("id", quoted(identity.id())),
                entry("name", quoted(identity.name())),
                entry("architecture", quoted(identity.architecture())),
                entry("chip", quoted(identity.chip())),
                entry("relatives", list(identity.relatives().stream().map(GpuFileWriter::quoted))),
                entry("basis", quoted(identity.basis())),
                entry("datasheet", block(figures)),
                entry("ready_power_w", of(gpu.readyWatts())),
                entry("voltage_v", of(gpu.volts())),
                entry("parameters", block(parameters)),
                entry("errors", of(gpu.errors())),
                entry("corrections", block(corrections))))
        + "\n";
  }

  /** Five significant digits, with no exponent. */
  static String number(double value) {
    return new BigDecimal(value, DIGITS).stripTrailingZeros().toPlainString();
  }

  private static String rough(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  private static String of(Curve curve) {
    double[] clocks = curve.clocksMhz();
    double[] values = curve.values();
    return block(
        List.of(
            entry("origin", quoted(curve.origin())),
            entry("measured", String.valueOf(curve.measured())),
            entry(
                "points",
                list(
                    IntStream.range(0, clocks.length)
                        .mapToObj(
                            at -> list(Stream.of(number(clocks[at]), number(values[at]))))))));
  }

  private static String of(ModelErrors errors) {
    List<String> classes = new ArrayList<>();
    errors
        .classes()
        .forEach(
            (kernelClass, of) ->
                classes.add(
                    entry(
                        kernelClass.key(),
                        line(
                            entry("time", rough(of.time())),
                            entry("energy", rough(of.energy())),
                            entry("shape_time", rough(of.shapeTime())),
                            entry("shape_energy", rough(of.shapeEnergy())),
                            entry("evidence", quoted(of.evidence().key()))))));
    return block(
        List.of(
            entry("time", rough(errors.time())),
            entry("energy", rough(errors.energy())),
            entry("static_power", rough(errors.staticPower())),
            entry("host", rough(errors.host())),
            entry("clock", rough(errors.clock())),
            entry("host_evidence", quoted(errors.hostEvidence().key())),
            entry(
                "measured_clocks_mhz",
                list(errors.measuredClocksMhz().stream().map(GpuFileWriter::number))),
            entry("classes", block(classes))));
  }

  private static String of(Correction correction) {
    List<String> units = Arrays.stream(correction.units()).map(GpuFileWriter::row).toList();
    return block(
        List.of(
            entry("origin", quoted(correction.origin())),
            entry("lowest", row(correction.lowest())),
            entry("highest", row(correction.highest())),
            entry("units", "[" + indented(units) + "]")));
  }

  private static String row(double[] numbers) {
    return quoted(
        Arrays.stream(numbers)
            .mapToObj(value -> number(Math.rint(value * 1e4) / 1e4))
            .collect(Collectors.joining(" ")));
  }

  private static String entry(String key, String value) {
    return quoted(key) + ": " + value;
  }

  private static String line(String... entries) {
    return "{" + String.join(", ", entries) + "}";
  }

  private static String list(Stream<String> items) {
    return items.collect(Collectors.joining(", ", "[", "]"));
  }

  private static String block(List<String> entries) {
    return "{" + indented(entries) + "}";
  }

  private static String indented(List<String> items) {
    return items.isEmpty() ? "" : ("\n" + String.join(",\n", items)).replace("\n", "\n  ") + "\n";
  }

  private static String quoted(String text) {
    return "\"" + String.valueOf(JsonStringEncoder.getInstance().quoteAsString(text)) + "\"";
  }
}
