package io.joulegraph.cost.internal.validate;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Deviation;
import io.joulegraph.cost.context.Insensitivity;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.library.Bench;
import io.joulegraph.cost.internal.library.Library;
import io.joulegraph.cost.internal.library.LibraryBuilder;
import io.joulegraph.cost.internal.measurement.Measurements;
import io.joulegraph.cost.internal.measurement.Measurements.Run;
import io.joulegraph.cost.internal.validate.Finding.Basis;
import io.joulegraph.cost.internal.validate.Finding.Comparison;
import io.joulegraph.cost.internal.validate.Finding.Fault;
import io.joulegraph.cost.internal.validate.Finding.Status;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * The paper's five steps. Work is tested from the smallest up, and what is found is used for the
 * next, so an interaction is reported once, in the smallest work that shows it.
 */
final class Validator {
  private final Function<String, Gpu> gpus;
  private final Confidence confidence;
  private final Library known;
  private final Library measured;
  private final Labels labels;
  private final Predictor predictor;
  private final List<Subject> subjects = new ArrayList<>();
  private final Map<Workload, List<Run>> runsByWork = new HashMap<>();
  private final List<Finding> findings = new ArrayList<>();
  private final List<String> notes;
  private final int tests;

  Validator(
      Measurements rows,
      Function<String, Gpu> byName,
      Optional<SignatureLibrary> library,
      Confidence confidence) {
    this.confidence = confidence;
    notes = new ArrayList<>(rows.warnings());
    List<Run> runs =
        Stream.<Run>concat(rows.kernels().stream(), rows.workloads().stream()).toList();
    if (runs.isEmpty()) {
      throw new BadInputException("there is no run to validate. Add a row that times some work.");
    }
    Map<String, Gpu> byId = new HashMap<>();
    runs.forEach(
        run ->
            byId.put(
                byName.apply(run.conditions().gpu()).id(), byName.apply(run.conditions().gpu())));
    gpus = name -> byId.containsKey(name) ? byId.get(name) : byName.apply(name);
    known =
        library
            .map(Internals::contents)
            .orElse(new Library(Library.NVML_ERROR, List.of(), List.of(), List.of()));
    // A label is tested for each run, and time and energy for each piece of work.
    int pieces =
        LibraryBuilder.build(rows, gpus, known.meterError()).entries().stream()
            .mapToInt(entry -> entry.contexts().size())
            .sum();
    tests = runs.size() + 2 * pieces;
    labels = new Labels(gpus, alpha());
    Map<Run, Finding> mislabelled = labels.faults(runs);
    findings.addAll(mislabelled.values());
    runs.stream()
        .filter(run -> !mislabelled.containsKey(run))
        .forEach(
            run ->
                runsByWork.computeIfAbsent(Bench.work(run), unused -> new ArrayList<>()).add(run));
    measured =
        LibraryBuilder.build(
            rows.where(row -> !mislabelled.containsKey(row)), gpus, known.meterError());
    predictor = predictor(library);
  }

  private Predictor predictor(Optional<SignatureLibrary> library) {
    measured
        .entries()
        .forEach(
            entry ->
                entry.contexts().forEach(each -> subjects.add(new Subject(entry, each, true))));
    List<Subject> all = new ArrayList<>(subjects);
    Set<Integer> linked = new HashSet<>();
    known.interactions().forEach(edge -> linked.add(edge.signature()));
    for (int index = 0; index < known.entries().size(); index++) {
      Library.Entry entry = known.entries().get(index);
      for (Library.Observation observation : entry.contexts()) {
        Subject subject = new Subject(entry, observation, false);
        subject.interacts =
            !subject.around().isolated() || (linked.contains(index) && !entry.isKernel());
        all.add(subject);
      }
    }
    return new Predictor(
        new Stock(all),
        Noise.of(Noise.TIME, all.stream().map(each -> each.observation.seconds()).toList()),
        Noise.of(
            Noise.ENERGY,
            all.stream().flatMap(each -> each.observation.joules().stream()).toList()),
        gpus,
        library);
  }

  private double alpha() {
    return (1 - confidence.level()) / tests;
  }

  Validation result() {
    Map<Subject, Finding> tested = new LinkedHashMap<>();
    Set<Subject> parts = new HashSet<>();
    List<Subject> smallestFirst = new ArrayList<>(subjects);
    smallestFirst.sort(
        Comparator.comparingInt((Subject each) -> each.launches().size())
            .thenComparing(each -> !each.entry.isKernel()));
    for (Subject subject : smallestFirst) {
      Optional<Prediction> prediction = predictor.predict(subject);
      if (prediction.isPresent()) {
        tested.put(subject, test(subject, prediction.get()));
        prediction.get().parts().forEach(parts::add);
      } else {
        notes.add(first(subject).place() + " was not tested: measure the same work alone too.");
      }
    }
    parts.addAll(
        subjects.stream()
            .filter(each -> each.launches().size() > 1)
            .flatMap(each -> predictor.stock().kernelsOf(each))
            .toList());
    // A measured part is ground truth for its whole, whatever the kernel model makes of it.
    int before = tested.size();
    tested
        .entrySet()
        .removeIf(each -> parts.contains(each.getKey()) && each.getValue().basis() == Basis.MODEL);
    findings.addAll(tested.values());
    findings.sort(
        Comparator.comparing((Finding each) -> each.place().file())
            .thenComparingInt(each -> each.place().line()));
    Recording recording = new Recording(known, measured.readyPower());
    for (Subject subject : subjects) {
      Optional<Finding> finding = Optional.ofNullable(tested.get(subject));
      if (finding.filter(Validator::doubtful).isEmpty()) {
        recording.add(subject, finding);
      }
    }
    return new Validation(
        findings, tests, before - tested.size(), confidence, recording.library(), notes);
  }

  private static boolean doubtful(Finding finding) {
    return finding.status() == Status.UNCONFIRMED
        || finding.fault().filter(fault -> fault.kind() == Fault.Kind.WRONG_CLOCK).isPresent();
  }

  private Finding test(Subject subject, Prediction prediction) {
    Library.Sample seconds = subject.observation.seconds();
    Optional<Library.Sample> joules = subject.observation.joules();
    Comparison time = compare(prediction.seconds(), predictor.time().mean(seconds));
    Optional<Comparison> energy =
        joules.flatMap(
            own -> prediction.joules().map(sum -> compare(sum, predictor.energy().mean(own))));
    Status status = status(time, seconds, predictor.time());
    if (energy.isPresent()) {
      status =
          Collections.max(
              List.of(status, status(energy.get(), joules.orElseThrow(), predictor.energy())));
    }
    Signature signature = subject.signature(predictor.time(), predictor.energy());
    Totals composed = prediction.term().totals();
    boolean ofMeasurements = prediction.basis() == Basis.PARTS || prediction.basis() == Basis.ALONE;
    subject.agrees = ofMeasurements && !status.isDeviation();
    subject.interacts =
        (ofMeasurements && status == Status.DEVIATES)
            || prediction.parts().anyMatch(part -> part.interacts);
    Optional<Fault> fault = Optional.empty();
    if (status.isDeviation()) {
      fault =
          otherClock(subject, prediction)
              .or(
                  () ->
                      Optional.of(
                          new Diagnosis(predictor.stock(), subject, prediction, signature)
                              .fault()));
    }
    return new Finding(
        first(subject).place(),
        subject.entry.gpu(),
        subject.name(),
        subject.entry.point().clockMhz(),
        seconds.runs(),
        prediction.basis(),
        status,
        Optional.of(time),
        energy,
        energy
            .filter(unused -> prediction.basis() == Basis.PARTS)
            .map(unused -> Deviation.of(composed, signature, confidence)),
        energy
            .filter(unused -> prediction.basis() == Basis.ALONE)
            .map(unused -> Insensitivity.between(composed.signature(), signature, confidence)),
        fault);
  }

  private Comparison compare(Mean predicted, Mean seen) {
    Mean relative = predicted.times(1 / predicted.value()).plus(seen.times(1 / seen.value()));
    return Comparison.of(predicted.value(), seen.value(), relative.halfWidth(alpha()));
  }

  /** A trigger persists if a typical run is off by more than its own noise would explain. */
  private Status status(Comparison comparison, Library.Sample sample, Noise noise) {
    if (!comparison.triggers()) {
      return Status.AGREES;
    }
    if (sample.runs() == 1) {
      return Status.UNCONFIRMED;
    }
    double tolerance = confidence.multiplier() * Math.sqrt(noise.variance(sample));
    return Math.abs(comparison.difference()) > tolerance ? Status.DEVIATES : Status.NOT_PERSISTENT;
  }

  private Optional<Fault> otherClock(Subject subject, Prediction prediction) {
    ToDoubleFunction<Mean> error = mean -> Math.sqrt(mean.variance()) / mean.value();
    return prediction.basis() == Basis.MODEL
        ? labels.otherClock(
            first(subject),
            error.applyAsDouble(prediction.seconds()),
            error.applyAsDouble(prediction.joules().orElseThrow()))
        : Optional.empty();
  }

  /** The first of the rows that a subject was made from. */
  private Run first(Subject subject) {
    return requireNonNull(runsByWork.get(subject.entry.work())).stream()
        .filter(run -> gpus.apply(run.conditions().gpu()).id().equals(subject.entry.gpu()))
        .filter(run -> run.conditions().surroundings().equals(subject.around()))
        .min(
            Comparator.comparingLong(
                    (Run run) ->
                        Math.round(
                            Math.abs(clock(run) / subject.entry.point().clockMhz() - 1) * 50))
                .thenComparingLong(
                    run ->
                        Math.round(
                            Math.abs(
                                    run.conditions().temperatureCelsius().orElse(0)
                                        - subject.observation.temperatureCelsius().orElse(0))
                                / 20)))
        .orElseThrow();
  }

  private double clock(Run run) {
    return new Bench(gpus.apply(run.conditions().gpu())).point(run).clockMhz();
  }
}
