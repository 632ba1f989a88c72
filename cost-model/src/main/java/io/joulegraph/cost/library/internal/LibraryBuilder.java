package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.element.Workload;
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
import java.util.stream.Collectors;

/** Builds a library from measurements: repeated runs of the same work become one signature. */
public final class LibraryBuilder {
  /** Repeats drift a little in temperature; runs further apart are a hot and a cool context. */
  private static final double SAME_CONTEXT_CELSIUS = 10;

  private static final double SAME_CLOCK = 0.015;

  private LibraryBuilder() {}

  private record Key(
      String gpu,
      Workload work,
      String implementation,
      String hardware,
      String method,
      Point apartFromClock) {}

  private record RunAtPoint(Run run, Point point) {}

  /**
   * The rows must have passed screening, with their models lowered. {@code gpus} resolves the rows'
   * names.
   */
  public static LibraryData build(
      Measurements measurements, Function<String, Gpu> gpus, double meterError) {
    List<IdlePower> ready = readyPower(measurements.readyPower(), gpus);
    Map<Key, List<RunAtPoint>> groups = new LinkedHashMap<>();
    for (Run run : measurements.runs()) {
      RunConditions conditions = run.conditions();
      Gpu gpu = gpus.apply(conditions.gpu());
      Point point = new RunPricer(gpu).point(run);
      Key key =
          new Key(
              gpu.id(),
              run.workload(),
              normalized(conditions.implementation()),
              normalized(conditions.hardware()),
              normalized(conditions.method()),
              point.atClock(0));
      groups.computeIfAbsent(key, unused -> new ArrayList<>()).add(new RunAtPoint(run, point));
    }
    Map<String, MeasuredStaticPower> staticPowers = new HashMap<>();
    List<Entry> entries = new ArrayList<>();
    groups.forEach(
        (key, group) -> {
          Gpu gpu = gpus.apply(group.get(0).run().conditions().gpu());
          MeasuredStaticPower staticPower =
              staticPowers.computeIfAbsent(
                  gpu.id(), id -> new MeasuredStaticPower(gpu, ready, meterError));
          for (List<RunAtPoint> repeats :
              clusters(
                  group,
                  each -> StrictMath.log(each.point().clockMhz()),
                  SAME_CLOCK,
                  LibraryBuilder::lockedClock)) {
            entries.add(entry(key, repeats, new RunPricer(gpu), staticPower));
          }
        });
    return new LibraryData(meterError, ready, entries, List.of());
  }

  /** "cuBLAS" in one row and "cublas" in the next are still repeats. */
  private static String normalized(String label) {
    return UserText.normalized(Normalizer.normalize(label, Normalizer.Form.NFKC));
  }

  /** Each step of a clock sweep is a point of its own, however close the steps are. */
  private static Object lockedClock(RunAtPoint each) {
    return each.run().conditions().setClockMegahertz();
  }

  private static Entry entry(
      Key key, List<RunAtPoint> repeats, RunPricer pricer, MeasuredStaticPower staticPower) {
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
        key.work(),
        runs.get(0).label(),
        first.implementation(),
        point,
        key.gpu(),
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
    for (List<ReadyPower> same :
        clusters(
            rows,
            row -> pricer.apply(row).celsius(row.conditions().temperatureCelsius()),
            SAME_CONTEXT_CELSIUS,
            row ->
                List.of(pricer.apply(row).gpu().id(), pricer.apply(row).point(row).clockMhz()))) {
      RunPricer first = pricer.apply(same.get(0));
      ready.add(
          new IdlePower(
              first.gpu().id(),
              first.point(same.get(0)).clockMhz(),
              mean(same, RunConditions::temperatureCelsius),
              same.stream().mapToDouble(ReadyPower::watts).average().orElseThrow()));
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
    Map<Object, List<T>> byKey =
        items.stream()
            .collect(
                Collectors.groupingBy(
                    key, LinkedHashMap::new, Collectors.toCollection(ArrayList::new)));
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
