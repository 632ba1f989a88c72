package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The rows of one or more measurement files, in the files' order. Repeats stay separate rows.
 *
 * @param models rows that name a model, which whoever knows graphs lowers into {@code workloads}
 * @param warnings what the reader passed over
 */
public record Measurements(
    List<KernelRun> kernels,
    List<WorkloadRun> workloads,
    List<ModelRun> models,
    List<ReadyPower> readyPower,
    List<String> warnings) {
  public Measurements {
    kernels = List.copyOf(kernels);
    workloads = List.copyOf(workloads);
    models = List.copyOf(models);
    readyPower = List.copyOf(readyPower);
    warnings = List.copyOf(warnings);
  }

  /** Any row of a measurement file. */
  public sealed interface Row {
    Place place();

    RunConditions conditions();
  }

  /** A row that times some work, and may have its energy. */
  public sealed interface Run extends Row {
    Reading reading();
  }

  /** Where a row stands. */
  public record Place(String file, int line) {
    @Override
    public String toString() {
      return file + ", line " + line;
    }
  }

  /**
   * The cost of one execution.
   *
   * @param joules the whole board's, static energy included; absent in a time-only row
   */
  public record Reading(double seconds, OptionalDouble joules) {}

  /** One kernel. */
  public record KernelRun(Place place, RunConditions conditions, Element element, Reading reading)
      implements Run {}

  /**
   * Several kernels measured as one.
   *
   * @param label what to call it; for a model, its file's name and its scope
   * @param workload with its launches in the order that they run
   */
  public record WorkloadRun(
      Place place, RunConditions conditions, String label, Workload workload, Reading reading)
      implements Run {}

  /** One pass of a model, or of a part of it. */
  public record ModelRun(Place place, RunConditions conditions, ModelSpec model, Reading reading)
      implements Run {
    /** This row with the model replaced by what it launches. */
    public WorkloadRun lowered(Workload workload) {
      String label =
          model.file().getFileName() + (model.scope().isEmpty() ? "" : " " + model.scope());
      return new WorkloadRun(place, conditions, label, workload, reading);
    }
  }

  /**
   * What a model row ran. Equal subjects lower to equal workloads.
   *
   * @param runtime {@code graph}, {@code eager} or {@code fused}
   * @param scope the layer or block that was measured; empty for the whole model
   */
  public record ModelSpec(
      Path file,
      Map<String, Long> dimensions,
      Optional<Precision> dtype,
      String runtime,
      String scope) {}

  /** The draw of a ready, idle GPU: its static power. */
  public record ReadyPower(
      Place place, RunConditions conditions, double watts, OptionalDouble volts) implements Row {}

  /** Every row. */
  public Stream<Row> rows() {
    return Stream.<List<? extends Row>>of(kernels, workloads, models, readyPower)
        .flatMap(List::stream);
  }

  /** Only the rows that pass the test. */
  public Measurements where(Predicate<Row> test) {
    return new Measurements(
        kernels.stream().filter(test).toList(),
        workloads.stream().filter(test).toList(),
        models.stream().filter(test).toList(),
        readyPower.stream().filter(test).toList(),
        warnings);
  }

  /** The same rows with one more warning. */
  public Measurements warning(String sentence) {
    List<String> more = Stream.concat(warnings.stream(), Stream.of(sentence)).toList();
    return new Measurements(kernels, workloads, models, readyPower, more);
  }

  /** With every model row turned into a workload row. Each distinct subject is lowered once. */
  public Measurements lowered(Function<ModelSpec, Workload> lowering) {
    Map<ModelSpec, Workload> lowered = new HashMap<>();
    List<WorkloadRun> all = new ArrayList<>(workloads);
    for (ModelRun run : models) {
      try {
        all.add(run.lowered(lowered.computeIfAbsent(run.model(), lowering)));
      } catch (BadInputException e) {
        throw new BadInputException(run.place() + ": " + e.getMessage(), e);
      }
    }
    return new Measurements(kernels, all, List.of(), readyPower, warnings);
  }
}
