package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.TextFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.IdlePower;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.library.internal.LibraryData.Point;
import io.joulegraph.cost.library.internal.LibraryData.Sample;
import io.joulegraph.cost.measurement.internal.RunContext;
import io.joulegraph.cost.measurement.internal.RunContext.Cache;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.TreeMap;

/** Reads a signature library, from JSON or from the same keys in YAML. */
public final class LibraryReader {
  static final int FORMAT_VERSION = 1;

  private static final int LIMIT_BYTES = 128 << 20;
  private static final long MOST_LAUNCHES = 1L << 40;

  /** Beyond any real reading, and small enough that its square is finite. */
  private static final double LARGEST = 1e30;

  private static final Map<String, Boolean> LOADS = Map.of("sustained", true, "burst", false);

  private LibraryReader() {}

  public static LibraryData read(Path file) {
    if (file.toString().toLowerCase(Locale.ROOT).endsWith(".csv")) {
      throw new BadInputException(
          "%s holds measurements, not a signature library. Make one with 'joulegraph calibrate %s --output signatures.json'."
              .formatted(file, file));
    }
    return of(Document.parse(TextFile.read(file, LIMIT_BYTES), file.toString()));
  }

  public static LibraryData of(DocumentNode root) {
    if (root.isMapping()) {
      root.formatVersion(FORMAT_VERSION);
    }
    if (!root.isMapping() || !root.entries().containsKey("signatures")) {
      throw root.error(
          "this is not a signature library: it has no 'signatures'. 'joulegraph calibrate' makes one; a GPU file goes to --gpu.");
    }
    root.allowOnly("format_version", "meter_error", "ready_power", "signatures", "interactions");
    List<Entry> entries =
        root.listOrEmpty("signatures").stream().map(LibraryReader::entry).toList();
    double meterError = optional(root, "meter_error", 0, 1).orElse(LibraryData.NVML_ERROR);
    List<IdlePower> ready =
        root.listOrEmpty("ready_power").stream().map(LibraryReader::ready).toList();
    var edges =
        root.listOrEmpty("interactions").stream().map(each -> interaction(each, entries.size()));
    return new LibraryData(meterError, ready, entries, edges.toList());
  }

  private static LibraryData.Interaction interaction(DocumentNode value, int signatures) {
    value.allowOnly("kind", "from", "to", "mechanisms", "ranges", "signature", "deviation_j");
    Map<String, Interval> ranges = new TreeMap<>();
    value
        .find("ranges")
        .ifPresent(all -> all.entries().forEach((name, range) -> ranges.put(name, range(range))));
    return new LibraryData.Interaction(
        value.get("kind").choice(Map.of("directed", true, "undirected", false)),
        nonEmpty(value.get("from")).stream().map(DocumentNode::text).toList(),
        value.get("to").text(),
        value.listOrEmpty("mechanisms").stream().map(DocumentNode::text).toList(),
        ranges,
        (int) value.get("signature").integer(0, signatures - 1L),
        value.find("deviation_j").map(DocumentNode::number).orElse(0.0));
  }

  private static Interval range(DocumentNode range) {
    List<DocumentNode> ends = range.list();
    if (ends.size() != 2 || ends.get(0).number() > ends.get(1).number()) {
      throw range.error("a range is its least and its greatest value, such as [50, 70].");
    }
    return new Interval(ends.get(0).number(), ends.get(1).number());
  }

  private static IdlePower ready(DocumentNode value) {
    value.allowOnly("gpu", "clock_mhz", "temperature_c", "power_w");
    String gpu = value.get("gpu").text();
    double clock = positive(value.get("clock_mhz"));
    OptionalDouble celsius = optional(value, "temperature_c", -50, 150);
    return new IdlePower(gpu, clock, celsius, positive(value.get("power_w")));
  }

  private static Entry entry(DocumentNode value) {
    value.allowOnly(
        "gpu",
        "label",
        "elements",
        "host_operators",
        "implementation",
        "clock_mhz",
        "power_limit_w",
        "load",
        "sms",
        "method",
        "hardware",
        "contexts");
    List<Workload.Launches> launches =
        nonEmpty(value.get("elements")).stream().map(LibraryReader::launches).toList();
    double clock = positive(value.get("clock_mhz"));
    double limit = positive(value.get("power_limit_w"));
    boolean sustained = value.find("load").map(load -> load.choice(LOADS)).orElse(true);
    Optional<OptionalInt> sms = value.find("sms").map(count -> OptionalInt.of(count.positiveInt()));
    Point point = new Point(clock, limit, sustained, sms.orElse(OptionalInt.empty()));
    long operators =
        value.find("host_operators").map(count -> count.integer(0, MOST_LAUNCHES)).orElse(0L);
    return new Entry(
        new Workload(launches, operators),
        text(value, "label"),
        text(value, "implementation"),
        point,
        value.get("gpu").text(),
        text(value, "hardware"),
        text(value, "method"),
        nonEmpty(value.get("contexts")).stream().map(LibraryReader::observation).toList());
  }

  private static Observation observation(DocumentNode value) {
    value.allowOnly(
        "cache",
        "after",
        "beside",
        "overlap",
        "temperature_c",
        "mean_clock_mhz",
        "runs",
        "static_w",
        "time_s",
        "time_variance_s2",
        "energy_runs",
        "dynamic_j",
        "energy_variance_j2");
    List<Element> beside = elements(value, "beside");
    Cache cache =
        value.find("cache").map(state -> state.choice(Cache.class)).orElse(Cache.UNSTATED);
    List<Element> after = elements(value, "after");
    double overlap = beside.isEmpty() ? 0 : optional(value, "overlap", 0, 1).orElse(1);
    int runs = value.find("runs").map(DocumentNode::positiveInt).orElse(1);
    double watts = positive(value.get("static_w"));
    double seconds = positive(value.get("time_s"));
    OptionalDouble celsius = optional(value, "temperature_c", -50, 150);
    OptionalDouble clock = optional(value, "mean_clock_mhz", 1, LARGEST);
    Sample time = new Sample(runs, seconds, optional(value, "time_variance_s2", 0, LARGEST));
    Optional<Sample> energy = Optional.empty();
    if (value.find("dynamic_j").isPresent()) {
      int metered = value.find("energy_runs").map(DocumentNode::positiveInt).orElse(runs);
      double joules = watts * seconds + inRange(value.get("dynamic_j"), 0, LARGEST);
      OptionalDouble variance = optional(value, "energy_variance_j2", 0, LARGEST);
      energy = Optional.of(new Sample(metered, joules, variance));
    }
    return new Observation(
        new RunContext(cache, after, beside, overlap), celsius, clock, watts, time, energy);
  }

  private static Workload.Launches launches(DocumentNode value) {
    String text = value.text();
    int star = text.indexOf('*');
    long count = star < 0 ? 1 : UserText.integer(text.substring(0, star).strip()).orElse(0);
    if (count < 1 || count > MOST_LAUNCHES) {
      throw value.mustBe("an element, perhaps after a count as in '12 * gemm ...'");
    }
    return new Workload.Launches(
        value.parsed(all -> ElementText.parse(all.substring(star + 1))), count);
  }

  private static List<Element> elements(DocumentNode parent, String key) {
    return parent.listOrEmpty(key).stream().map(each -> each.parsed(ElementText::parse)).toList();
  }

  private static List<DocumentNode> nonEmpty(DocumentNode value) {
    if (value.oneOrMore().isEmpty()) {
      throw value.error("the list is empty. Add to it, or remove the signature.");
    }
    return value.oneOrMore();
  }

  private static String text(DocumentNode parent, String key) {
    return parent.find(key).map(DocumentNode::text).orElse("");
  }

  private static OptionalDouble optional(
      DocumentNode parent, String key, double least, double most) {
    return parent
        .find(key)
        .map(value -> OptionalDouble.of(inRange(value, least, most)))
        .orElse(OptionalDouble.empty());
  }

  private static double positive(DocumentNode value) {
    value.positiveNumber();
    return inRange(value, 1 / LARGEST, LARGEST);
  }

  private static double inRange(DocumentNode value, double least, double most) {
    double number = least == 0 ? value.nonNegativeNumber() : value.number();
    if (number < least || number > most) {
      throw value.mustBe("from " + least + " to " + most);
    }
    return number;
  }
}
