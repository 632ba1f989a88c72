package io.joulegraph.cost.pricing.internal.gpu;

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
    List<String> specs = new ArrayList<>();
    for (Spec spec : Spec.values()) {
      specs.add(
          entry(
              spec.key(),
              line(
                  entry("value", number(gpu.datasheet().get(spec))),
                  entry("origin", quoted(gpu.datasheet().origin(spec))))));
    }
    List<String> parameters = new ArrayList<>();
    for (GpuParameter parameter : GpuParameter.values()) {
      GpuParameters.Entry stored = gpu.parameters().entry(parameter);
      parameters.add(
          entry(
              parameter.key(),
              line(
                  entry("value", number(stored.value())),
                  entry("spread", threeDigits(stored.spread())),
                  entry("origin", quoted(stored.origin())))));
    }
    List<String> corrections = new ArrayList<>();
    new TreeMap<>(gpu.corrections())
        .forEach((kind, correction) -> corrections.add(entry(kind.key(), of(correction))));
    return block(
            List.of(
                entry("format_version", number(GpuFileReader.FORMAT_VERSION)),
                entry("id", quoted(identity.id())),
                entry("name", quoted(identity.name())),
                entry("architecture", quoted(identity.architecture())),
                entry("chip", quoted(identity.chip())),
                entry("relatives", list(identity.relatives().stream().map(GpuFileWriter::quoted))),
                entry("basis", quoted(identity.basis())),
                entry("datasheet", block(specs)),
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

  private static String threeDigits(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  private static String of(ClockCurve curve) {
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
                            entry("time", threeDigits(of.time())),
                            entry("energy", threeDigits(of.energy())),
                            entry("shape_time", threeDigits(of.shapeTime())),
                            entry("shape_energy", threeDigits(of.shapeEnergy())),
                            entry("evidence", quoted(of.evidence().key()))))));
    return block(
        List.of(
            entry("time", threeDigits(errors.time())),
            entry("energy", threeDigits(errors.energy())),
            entry("static_power", threeDigits(errors.staticPower())),
            entry("host", threeDigits(errors.host())),
            entry("clock", threeDigits(errors.clock())),
            entry("host_evidence", quoted(errors.hostEvidence().key())),
            entry(
                "measured_clocks_mhz",
                list(errors.measuredClocksMhz().stream().map(GpuFileWriter::number))),
            entry("classes", block(classes))));
  }

  private static String of(ShapeCorrection correction) {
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
