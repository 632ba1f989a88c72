package io.joulegraph.cost.pricing.internal.gpu;

import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Reads the sections of a GPU file that borrow nothing from a related GPU. */
final class GpuFileSections {
  private static final double DEFAULT_SPREAD = 0.2;
  private static final String GIVEN = "given in the file";

  private GpuFileSections() {}

  static List<String> keys(Enum<?>[] constants) {
    return Arrays.stream(constants).map(UserText::spelling).toList();
  }

  /** The number of an entry that is either a number or a mapping with a {@code value}. */
  static DocumentNode valueOf(DocumentNode entry) {
    return entry.isMapping() ? entry.get("value") : entry;
  }

  static String origin(DocumentNode entry, String otherwise) {
    return entry.isMapping()
        ? entry.find("origin").map(DocumentNode::text).orElse(otherwise)
        : otherwise;
  }

  static GpuParameters.Entry parameter(GpuParameter parameter, DocumentNode entry) {
    double spread = DEFAULT_SPREAD;
    if (entry.isMapping()) {
      entry.allowOnly("value", "spread", "origin");
      spread = entry.find("spread").map(DocumentNode::positiveNumber).orElse(spread);
    }
    double value = valueOf(entry).positiveNumber();
    double bound =
        parameter.kind() == GpuParameter.Kind.SHARE
            ? 1
            : parameter == GpuParameter.VOLTAGE_EXPONENT ? 10 : 1e9;
    if (value >= bound || value < 1e-9) {
      throw valueOf(entry).mustBe("between 0 and " + GpuFileWriter.number(bound).toPlainString());
    }
    return new GpuParameters.Entry(value, spread, origin(entry, GIVEN));
  }

  /** A number for a constant curve, or a mapping with {@code points} of [MHz, value]. */
  static ClockCurve curve(DocumentNode entry, double bound) {
    if (!entry.isMapping()) {
      return new ClockCurve(new TreeMap<>(Map.of(1.0, below(entry, bound))), false, GIVEN);
    }
    entry.allowOnly("points", "measured", "origin");
    NavigableMap<Double, Double> points = new TreeMap<>();
    for (DocumentNode point : entry.get("points").list()) {
      List<DocumentNode> pair = point.list();
      if (pair.size() != 2) {
        throw point.mustBe("a pair, [clock in MHz, value]");
      }
      double clock = pair.get(0).positiveNumber();
      if (points.ceilingKey(clock) != null) {
        throw pair.get(0).mustBe("above the clock of the point before it");
      }
      points.put(clock, below(pair.get(1), bound));
    }
    if (points.isEmpty()) {
      throw entry.error("a curve needs at least one point, as [clock in MHz, value].");
    }
    boolean measured = entry.find("measured").map(DocumentNode::bool).orElse(false);
    return new ClockCurve(points, measured, origin(entry, GIVEN));
  }

  static ModelErrors errors(DocumentNode section) {
    section.allowOnly(
        "time",
        "energy",
        "static_power",
        "host",
        "clock",
        "host_evidence",
        "measured_clocks_mhz",
        "classes");
    DocumentNode entries = section.get("classes").allowOnly(keys(KernelClass.values()));
    Map<KernelClass, ModelErrors.ClassErrors> classes = new EnumMap<>(KernelClass.class);
    for (KernelClass kernelClass : KernelClass.values()) {
      DocumentNode entry = entries.get(kernelClass.key());
      entry.allowOnly("time", "energy", "shape_time", "shape_energy", "evidence");
      classes.put(
          kernelClass,
          new ModelErrors.ClassErrors(
              error(entry, "time"),
              error(entry, "energy"),
              error(entry, "shape_time"),
              error(entry, "shape_energy"),
              entry.get("evidence").choice(ModelErrors.Evidence.class)));
    }
    return new ModelErrors(
        error(section, "time"),
        error(section, "energy"),
        error(section, "static_power"),
        error(section, "host"),
        error(section, "clock"),
        section.get("host_evidence").choice(ModelErrors.Evidence.class),
        section.listOrEmpty("measured_clocks_mhz").stream()
            .map(DocumentNode::positiveNumber)
            .sorted()
            .toList(),
        classes);
  }

  static ShapeCorrection correction(ShapeCorrection.Family family, DocumentNode entry) {
    entry.allowOnly("origin", "lowest", "highest", "units");
    int width = family.features() + ShapeCorrection.UNIT_EXTRAS;
    double[][] units =
        entry.get("units").list().stream().map(row -> numbers(row, width)).toArray(double[][]::new);
    double[] lowest = numbers(entry.get("lowest"), family.features());
    double[] highest = numbers(entry.get("highest"), family.features());
    return new ShapeCorrection(lowest, highest, units, origin(entry, GIVEN));
  }

  /** A row of numbers is one string, which is far quicker to read than a list of as many values. */
  private static double[] numbers(DocumentNode row, int count) {
    String wanted = count + " numbers with a space between each two";
    String[] words = row.text().split(" ", -1);
    if (words.length != count) {
      throw row.mustBe(wanted);
    }
    double[] numbers = new double[count];
    try {
      Arrays.setAll(numbers, index -> Double.parseDouble(words[index]));
    } catch (NumberFormatException e) {
      throw row.mustBe(wanted);
    }
    for (double number : numbers) {
      if (!(Math.abs(number) < 1e6)) {
        throw row.mustBe(wanted);
      }
    }
    return numbers;
  }

  private static double error(DocumentNode mapping, String key) {
    DocumentNode value = mapping.get(key);
    if (value.nonNegativeNumber() > 2) {
      throw value.mustBe("a fraction, such as 0.05 for 5%");
    }
    return value.nonNegativeNumber();
  }

  private static double below(DocumentNode value, double bound) {
    if (value.positiveNumber() >= bound) {
      throw value.mustBe("below " + GpuFileWriter.number(bound).toPlainString());
    }
    return value.number();
  }
}
