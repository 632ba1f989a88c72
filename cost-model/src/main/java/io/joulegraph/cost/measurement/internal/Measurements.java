package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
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
 * @param models rows that name a model, which a caller that can read graphs lowers into {@code
 *     workloads}
 * @param warnings what the reader ignored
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

    /** What was run, with its launches in order. A model row has none until it is lowered. */
    Workload workload();

    /** What to call the work; empty for one kernel. */
    String label();
  }

  /** The file and line of a row. */
  public record Place(String file, int line) {
    public static final Comparator<Place> IN_FILE_ORDER =
        Comparator.comparing(Place::file).thenComparingInt(Place::line);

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
      implements Run {
    @Override
    public Workload workload() {
      return new Workload(List.of(new Workload.Launches(element, 1)), 0);
    }

    @Override
    public String label() {
      return "";
    }
  }

  /**
   * Several kernels measured as one.
   *
   * @param label what to call it; for a model, its file's name and its scope
   * @param workload with its launches in the order that they run
   */
  public record WorkloadRun(
      Place place, RunConditions conditions, String label, Workload workload, Reading reading)
      implements Run {}

  /** One execution of a model, or of a part of it. */
  public record ModelRun(Place place, RunConditions conditions, ModelSpec model, Reading reading)
      implements Run {
    @Override
    public Workload workload() {
      throw new IllegalStateException("Model rows must be lowered first.");
    }

    @Override
    public String label() {
      return model.file().getFileName() + (model.scope().isEmpty() ? "" : " " + model.scope());
    }
  }

  /**
   * What a model row ran. Equal ones lower to equal workloads.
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

  /** The kernel rows, then the workload rows. */
  public List<Run> runs() {
    return Stream.<Run>concat(kernels.stream(), workloads.stream()).toList();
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

  /** With every model row turned into a workload row. Each distinct model is lowered once. */
  public Measurements lowered(Function<ModelSpec, Workload> lowering) {
    Map<ModelSpec, Workload> lowered = new HashMap<>();
    List<WorkloadRun> all = new ArrayList<>(workloads);
    for (ModelRun run : models) {
      try {
        Workload workload = lowered.computeIfAbsent(run.model(), lowering);
        all.add(
            new WorkloadRun(run.place(), run.conditions(), run.label(), workload, run.reading()));
      } catch (BadInputException e) {
        throw new BadInputException(run.place() + ": " + e.getMessage(), e);
      }
    }
    return new Measurements(kernels, all, List.of(), readyPower, warnings);
  }
}
