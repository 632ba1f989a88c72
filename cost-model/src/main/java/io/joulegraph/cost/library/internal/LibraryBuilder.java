package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.IdlePower;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.library.internal.LibraryData.Point;
import io.joulegraph.cost.library.internal.LibraryData.Sample;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Reading;
import io.joulegraph.cost.measurement.internal.Measurements.ReadyPower;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.pricing.Gpu;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Builds a library from measurements: repeated runs of the same work become one signature. */
public final class LibraryBuilder {
  /** Repeats drift a little in temperature; runs further apart are a hot and a cool context. */
  private static final double SAME_CONTEXT_CELSIUS = 10;

  private static final double SAME_CLOCK = 0.015;

  private LibraryBuilder() {}

  private record RunAtPoint(Run run, Point point) {
    double logClock() {
      return StrictMath.log(point.clockMhz());
    }

    /** Each step of a clock sweep is a point of its own, however close the steps are. */
    OptionalDouble lockedClock() {
      return run.conditions().setClockMegahertz();
    }
  }

  /**
   * The rows must have passed screening, with their models lowered. {@code gpus} resolves the rows'
   * names.
   */
  public static LibraryData build(
      Measurements measurements, Function<String, Gpu> gpus, double meterError) {
    List<IdlePower> ready = readyPower(measurements.readyPower(), gpus);
    Map<List<Object>, List<RunAtPoint>> groups = new LinkedHashMap<>();
    for (Run run : measurements.runs()) {
      RunConditions conditions = run.conditions();
      Gpu gpu = gpus.apply(conditions.gpu());
      Point point = new RunPricer(gpu).point(run);
      List<String> labels =
          Stream.of(conditions.implementation(), conditions.hardware(), conditions.method())
              .map(LibraryBuilder::normalized)
              .toList();
      List<Object> key = List.of(gpu.id(), run.workload(), labels, point.atClock(0));
      groups.computeIfAbsent(key, unused -> new ArrayList<>()).add(new RunAtPoint(run, point));
    }
    Map<String, MeasuredStaticPower> staticPowers = new HashMap<>();
    List<Entry> entries = new ArrayList<>();
    for (List<RunAtPoint> group : groups.values()) {
      Gpu gpu = gpus.apply(group.get(0).run().conditions().gpu());
      MeasuredStaticPower staticPower =
          staticPowers.computeIfAbsent(
              gpu.id(), id -> new MeasuredStaticPower(gpu, ready, meterError));
      for (List<RunAtPoint> repeats :
          clusters(group, RunAtPoint::logClock, SAME_CLOCK, RunAtPoint::lockedClock)) {
        entries.add(entry(repeats, new RunPricer(gpu), staticPower));
      }
    }
    return new LibraryData(meterError, ready, entries, List.of());
  }

  /** "cuBLAS" in one row and "cublas" in the next are still repeats. */
  private static String normalized(String label) {
    return UserText.normalized(Normalizer.normalize(label, Normalizer.Form.NFKC));
  }

  private static Entry entry(
      List<RunAtPoint> repeats, RunPricer pricer, MeasuredStaticPower staticPower) {
    double clock =
        repeats.stream().mapToDouble(each -> each.point().clockMhz()).average().orElseThrow();
    Point point = repeats.get(0).point().atClock(clock);
    List<Run> runs = repeats.stream().map(RunAtPoint::run).toList();
    ToDoubleFunction<Run> celsius = run -> pricer.celsius(run.conditions().temperatureCelsius());
    List<Observation> contexts =
        clusters(runs, celsius, SAME_CONTEXT_CELSIUS, run -> run.conditions().context()).stream()
            .map(same -> observation(same, point, pricer, staticPower))
            .toList();
    RunConditions first = runs.get(0).conditions();
    return new Entry(
        runs.get(0).workload(),
        runs.get(0).label(),
        first.implementation(),
        point,
        pricer.gpu().id(),
        first.hardware(),
        first.method(),
        contexts);
  }

  /** The statistics of repeats in one context. */
  private static Observation observation(
      List<Run> same, Point point, RunPricer pricer, MeasuredStaticPower staticPower) {
    OptionalDouble celsius = mean(same, RunConditions::temperatureCelsius);
    OptionalDouble seen = mean(same, RunConditions::meanClockMegahertz);
    List<Reading> readings = same.stream().map(Run::reading).toList();
    Sample seconds = Sample.of(readings.stream().mapToDouble(Reading::seconds)).orElseThrow();
    // Where only some repeats have an energy, their mean power is taken to hold for the rest.
    List<Reading> metered = readings.stream().filter(each -> each.joules().isPresent()).toList();
    double scale =
        seconds.mean() / metered.stream().mapToDouble(Reading::seconds).average().orElse(1);
    Optional<Sample> joules =
        Sample.of(metered.stream().mapToDouble(each -> scale * each.joules().orElseThrow()));
    double clock =
        seen.orElseGet(() -> pricer.prices(same.get(0).workload(), point, celsius).clockMhz());
    double watts = staticPower.watts(clock, pricer.celsius(celsius));
    watts = Math.min(watts, joules.map(energy -> energy.mean() / seconds.mean()).orElse(watts));
    return new Observation(
        same.get(0).conditions().context(), celsius, seen, watts, seconds, joules);
  }

  private static List<IdlePower> readyPower(List<ReadyPower> rows, Function<String, Gpu> gpus) {
    Function<ReadyPower, RunPricer> pricer =
        row -> new RunPricer(gpus.apply(row.conditions().gpu()));
    List<IdlePower> ready = new ArrayList<>();
    ToDoubleFunction<ReadyPower> celsius =
        row -> pricer.apply(row).celsius(row.conditions().temperatureCelsius());
    Function<ReadyPower, String> gpu = row -> pricer.apply(row).gpu().id();
    Function<ReadyPower, Double> clock = row -> pricer.apply(row).point(row).clockMhz();
    Function<ReadyPower, Object> key = row -> List.of(gpu.apply(row), clock.apply(row));
    for (List<ReadyPower> same : clusters(rows, celsius, SAME_CONTEXT_CELSIUS, key)) {
      double watts = same.stream().mapToDouble(ReadyPower::watts).average().orElseThrow();
      OptionalDouble stated = mean(same, RunConditions::temperatureCelsius);
      ready.add(new IdlePower(gpu.apply(same.get(0)), clock.apply(same.get(0)), stated, watts));
    }
    return ready;
  }

  private static OptionalDouble mean(
      List<? extends Row> rows, Function<RunConditions, OptionalDouble> quantity) {
    return rows.stream()
        .flatMapToDouble(row -> quantity.apply(row.conditions()).stream())
        .average();
  }

  /** Splits items by their key, and those of one key into spans of at most {@code width}. */
  private static <T> List<List<T>> clusters(
      List<T> items, ToDoubleFunction<T> position, double width, Function<T, Object> key) {
    Map<Object, List<T>> byKey = new LinkedHashMap<>();
    items.forEach(
        item -> byKey.computeIfAbsent(key.apply(item), unused -> new ArrayList<>()).add(item));
    List<List<T>> clusters = new ArrayList<>();
    for (List<T> same : byKey.values()) {
      same.sort(Comparator.comparingDouble(position));
      int start = 0;
      for (int end = 1; end <= same.size(); end++) {
        if (end == same.size()
            || position.applyAsDouble(same.get(end)) - position.applyAsDouble(same.get(start))
                > width) {
          clusters.add(same.subList(start, end));
          start = end;
        }
      }
    }
    return clusters;
  }
}
