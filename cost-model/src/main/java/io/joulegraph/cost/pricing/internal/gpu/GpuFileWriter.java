package io.joulegraph.cost.pricing.internal.gpu;

import io.joulegraph.cost.internal.text.JsonObject;
import io.joulegraph.cost.internal.text.UserText;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Writes a GPU file that needs no other: JSON with one entry on each line, which is also YAML. */
public final class GpuFileWriter {
  private GpuFileWriter() {}

  public static String text(GpuModel gpu) {
    JsonObject datasheet = new JsonObject();
    for (Spec spec : Spec.values()) {
      JsonObject entry = new JsonObject().put("value", number(gpu.datasheet().get(spec)));
      datasheet.put(spec.key(), entry.put("origin", gpu.datasheet().origin(spec)));
    }
    JsonObject parameters = new JsonObject();
    for (GpuParameter parameter : GpuParameter.values()) {
      GpuParameters.Entry entry = gpu.parameters().entry(parameter);
      JsonObject json = new JsonObject().put("value", number(entry.value()));
      json.put("spread", threeDigits(entry.spread())).put("origin", entry.origin());
      parameters.put(parameter.key(), json);
    }
    JsonObject corrections = new JsonObject();
    new TreeMap<>(gpu.corrections())
        .forEach((family, each) -> corrections.putLines(UserText.spelling(family), of(each)));
    return new JsonObject()
        .put("format_version", GpuFileReader.FORMAT_VERSION)
        .put("id", gpu.id())
        .put("name", gpu.name())
        .put("architecture", gpu.identity().architecture())
        .put("chip", gpu.identity().chip())
        .put("relatives", gpu.relatives())
        .put("basis", gpu.basis())
        .putLines("datasheet", datasheet)
        .putLines("ready_power_w", of(gpu.readyWatts()))
        .putLines("voltage_v", of(gpu.volts()))
        .putLines("parameters", parameters)
        .putLines("errors", of(gpu.errors()))
        .putLines("corrections", corrections)
        .text();
  }

  /** The value to five significant digits. */
  static BigDecimal number(double value) {
    return new BigDecimal(value, new MathContext(5)).stripTrailingZeros();
  }

  private static BigDecimal threeDigits(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros();
  }

  private static JsonObject of(ClockCurve curve) {
    List<List<BigDecimal>> points = new ArrayList<>();
    curve.points().forEach((clock, value) -> points.add(List.of(number(clock), number(value))));
    return new JsonObject()
        .put("origin", curve.origin())
        .put("measured", curve.measured())
        .put("points", points);
  }

  private static JsonObject of(ModelErrors errors) {
    JsonObject classes = new JsonObject();
    errors.classes().forEach((kernelClass, each) -> classes.put(kernelClass.key(), of(each)));
    return new JsonObject()
        .put("time", threeDigits(errors.time()))
        .put("energy", threeDigits(errors.energy()))
        .put("static_power", threeDigits(errors.staticPower()))
        .put("host", threeDigits(errors.host()))
        .put("clock", threeDigits(errors.clock()))
        .put("host_evidence", UserText.spelling(errors.hostEvidence()))
        .put(
            "measured_clocks_mhz",
            errors.measuredClocksMhz().stream().map(GpuFileWriter::number).toList())
        .putLines("classes", classes);
  }

  private static JsonObject of(ModelErrors.ClassErrors errors) {
    return new JsonObject()
        .put("time", threeDigits(errors.time()))
        .put("energy", threeDigits(errors.energy()))
        .put("shape_time", threeDigits(errors.shapeTime()))
        .put("shape_energy", threeDigits(errors.shapeEnergy()))
        .put("evidence", UserText.spelling(errors.evidence()));
  }

  private static JsonObject of(ShapeCorrection correction) {
    return new JsonObject()
        .put("origin", correction.origin())
        .put("lowest", row(correction.lowest()))
        .put("highest", row(correction.highest()))
        .putLines("units", Arrays.stream(correction.units()).map(GpuFileWriter::row).toList());
  }

  private static String row(double[] numbers) {
    return Arrays.stream(numbers)
        .mapToObj(value -> number(Math.rint(value * 1e4) / 1e4).toPlainString())
        .collect(Collectors.joining(" "));
  }
}
