package io.joulegraph.cost.internal.library;

import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.library.Library.Entry;
import io.joulegraph.cost.internal.library.Library.Observation;
import io.joulegraph.cost.internal.library.Library.Point;
import io.joulegraph.cost.internal.library.Library.Ready;
import io.joulegraph.cost.internal.library.Library.Sample;
import io.joulegraph.cost.internal.measurement.Conditions;
import io.joulegraph.cost.internal.measurement.Measurements;
import io.joulegraph.cost.internal.measurement.Measurements.Reading;
import io.joulegraph.cost.internal.measurement.Measurements.ReadyPower;
import io.joulegraph.cost.internal.measurement.Measurements.Row;
import io.joulegraph.cost.internal.measurement.Measurements.Run;
import io.joulegraph.cost.internal.measurement.Measurements.WorkloadRun;
import io.joulegraph.cost.internal.text.UserText;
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
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Gathers repeats into signatures. */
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
      double limit,
      boolean sustained,
      OptionalInt multiprocessors) {}

  private record Placed(Run run, Point point) {}

  /** The rows must be possible, and their models lowered. {@code gpus} resolves the rows' names. */
  public static Library build(
      Measurements measurements, Function<String, Gpu> gpus, double meterError) {
    List<Ready> ready = readyPower(measurements.readyPower(), gpus);
    Map<Key, List<Placed>> groups = new LinkedHashMap<>();
    for (Run run :
        Stream.<Run>concat(measurements.kernels().stream(), measurements.workloads().stream())
            .toList()) {
      Conditions conditions = run.conditions();
      Gpu gpu = gpus.apply(conditions.gpu());
      Point point = new Bench(gpu).point(run);
      Key key =
          new Key(
              gpu.id(),
              Bench.work(run),
              levelled(conditions.implementation()),
              levelled(conditions.hardware()),
              levelled(conditions.method()),
              point.powerLimitWatts(),
              point.sustained(),
              point.multiprocessors());
      groups.computeIfAbsent(key, unused -> new ArrayList<>()).add(new Placed(run, point));
    }
    Map<String, StaticPower> staticPowers = new HashMap<>();
    List<Entry> entries = new ArrayList<>();
    groups.forEach(
        (key, group) -> {
          Gpu gpu = gpus.apply(group.get(0).run().conditions().gpu());
          StaticPower staticPower =
              staticPowers.computeIfAbsent(gpu.id(), id -> new StaticPower(gpu, ready, meterError));
          for (List<Placed> repeats :
              clusters(
                  group,
                  placed -> StrictMath.log(placed.point().clockMhz()),
                  SAME_CLOCK,
                  LibraryBuilder::locked)) {
            entries.add(entry(key, repeats, new Bench(gpu), staticPower));
          }
        });
    return new Library(meterError, ready, entries, List.of());
  }

  /** "cuBLAS" in one row and "cublas" in the next are still repeats. */
  private static String levelled(String label) {
    return UserText.levelled(Normalizer.normalize(label, Normalizer.Form.NFKC));
  }

  /** Each step of a clock sweep is a point of its own, however close the steps are. */
  private static Object locked(Placed placed) {
    return placed.run().conditions().setClockMegahertz();
  }

  private static Entry entry(Key key, List<Placed> repeats, Bench bench, StaticPower staticPower) {
    double clock =
        repeats.stream().mapToDouble(placed -> placed.point().clockMhz()).average().orElseThrow();
    Point point = new Point(clock, key.limit(), key.sustained(), key.multiprocessors());
    List<Observation> contexts = new ArrayList<>();
    List<Run> runs = repeats.stream().map(Placed::run).toList();
    for (List<Run> same :
        clusters(
            runs,
            run -> bench.celsius(run.conditions().temperatureCelsius()),
            SAME_CONTEXT_CELSIUS,
            run -> run.conditions().surroundings())) {
      OptionalDouble celsius = mean(same, Conditions::temperatureCelsius);
      OptionalDouble seen = mean(same, Conditions::meanClockMegahertz);
      Sample seconds =
          Sample.of(same.stream().mapToDouble(run -> run.reading().seconds()).toArray())
              .orElseThrow();
      // Where only some repeats have an energy, their mean power is what carries over to the rest.
      List<Reading> metered =
          same.stream().map(Run::reading).filter(reading -> reading.joules().isPresent()).toList();
      double stretch =
          seconds.mean() / metered.stream().mapToDouble(Reading::seconds).average().orElse(1);
      Optional<Sample> joules =
          Sample.of(
              metered.stream()
                  .mapToDouble(reading -> stretch * reading.joules().orElseThrow())
                  .toArray());
      double watts =
          staticPower.watts(
              seen.orElseGet(() -> bench.prices(key.work(), point, celsius).clockMhz()),
              bench.celsius(celsius));
      watts = Math.min(watts, joules.map(energy -> energy.mean() / seconds.mean()).orElse(watts));
      contexts.add(
          new Observation(
              same.get(0).conditions().surroundings(), celsius, seen, watts, seconds, joules));
    }
    String label = runs.get(0) instanceof WorkloadRun composite ? composite.label() : "";
    Conditions first = runs.get(0).conditions();
    return new Entry(
        key.work(),
        label,
        first.implementation(),
        point,
        key.gpu(),
        first.hardware(),
        first.method(),
        contexts);
  }

  private static List<Ready> readyPower(List<ReadyPower> rows, Function<String, Gpu> gpus) {
    Function<ReadyPower, Bench> bench = row -> new Bench(gpus.apply(row.conditions().gpu()));
    List<Ready> ready = new ArrayList<>();
    for (List<ReadyPower> same :
        clusters(
            rows,
            row -> bench.apply(row).celsius(row.conditions().temperatureCelsius()),
            SAME_CONTEXT_CELSIUS,
            row -> List.of(bench.apply(row).gpu().id(), bench.apply(row).point(row).clockMhz()))) {
      Bench first = bench.apply(same.get(0));
      ready.add(
          new Ready(
              first.gpu().id(),
              first.point(same.get(0)).clockMhz(),
              mean(same, Conditions::temperatureCelsius),
              same.stream().mapToDouble(ReadyPower::watts).average().orElseThrow()));
    }
    return ready;
  }

  private static OptionalDouble mean(
      List<? extends Row> rows, Function<Conditions, OptionalDouble> quantity) {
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
