package io.joulegraph.cost.calibration.internal.validate;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calibration.internal.validate.Predictor.Prediction;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Basis;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Check;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Status;
import io.joulegraph.cost.context.Deviation;
import io.joulegraph.cost.context.Insensitivity;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryBuilder;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.library.internal.RunPricer;
import io.joulegraph.cost.library.internal.pricing.IndexedLibrary;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Place;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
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
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/**
 * The paper's five steps of validation: predict, locate a deviation, name its mechanism, measure it
 * and record it. Work is tested from the smallest up, and each finding informs the next, so an
 * interaction is reported once, in the smallest work that shows it.
 */
final class Validator {
  private final Function<String, Gpu> gpus;
  private final Confidence confidence;
  private final LibraryData known;
  private final LibraryData measured;
  private final MislabelledRuns mislabelledRuns;
  private final Predictor predictor;
  private final List<MeasuredWork> subjects = new ArrayList<>();
  private final Map<Workload, List<Run>> runsByWork;
  private final List<ValidationFinding> findings = new ArrayList<>();
  private final List<String> notes;
  private final int tests;

  Validator(
      Measurements rows,
      Function<String, Gpu> byName,
      Optional<SignatureLibrary> library,
      Confidence confidence) {
    this.confidence = confidence;
    notes = new ArrayList<>(rows.warnings());
    List<Run> runs = rows.runs();
    if (runs.isEmpty()) {
      throw new BadInputException("there is no run to validate. Add a row that times some work.");
    }
    Map<String, Gpu> byId = new HashMap<>();
    runs.stream()
        .map(run -> byName.apply(run.conditions().gpu()))
        .forEach(gpu -> byId.put(gpu.id(), gpu));
    gpus = name -> byId.containsKey(name) ? byId.get(name) : byName.apply(name);
    known =
        library
            .map(each -> IndexedLibrary.of(each).data())
            .orElse(new LibraryData(LibraryData.NVML_ERROR, List.of(), List.of(), List.of()));
    // There is a test of the stated clock for each run, and time and energy for each piece of work.
    int pieces =
        LibraryBuilder.build(rows, gpus, known.meterError()).entries().stream()
            .mapToInt(entry -> entry.contexts().size())
            .sum();
    tests = runs.size() + 2 * pieces;
    mislabelledRuns = new MislabelledRuns(gpus, alpha());
    Map<Run, ValidationFinding> mislabelled = mislabelledRuns.faults(runs);
    findings.addAll(mislabelled.values());
    Measurements trusted = rows.where(row -> !mislabelled.containsKey(row));
    runsByWork = trusted.runs().stream().collect(Collectors.groupingBy(Run::workload));
    measured = LibraryBuilder.build(trusted, gpus, known.meterError());
    predictor = predictor(library);
  }

  private Predictor predictor(Optional<SignatureLibrary> library) {
    for (LibraryData.Entry entry : measured.entries()) {
      entry.contexts().forEach(each -> subjects.add(new MeasuredWork(entry, each, true)));
    }
    List<MeasuredWork> all = new ArrayList<>(subjects);
    Set<Integer> linked = new HashSet<>();
    known.interactions().forEach(edge -> linked.add(edge.signature()));
    for (int index = 0; index < known.entries().size(); index++) {
      LibraryData.Entry entry = known.entries().get(index);
      for (Observation observation : entry.contexts()) {
        MeasuredWork subject = new MeasuredWork(entry, observation, false);
        subject.interacts =
            !subject.context().isolated() || (linked.contains(index) && !entry.isKernel());
        all.add(subject);
      }
    }
    List<Observation> seen = all.stream().map(each -> each.observation).toList();
    RunNoise time = RunNoise.of(RunNoise.TIME, seen.stream().map(Observation::seconds).toList());
    RunNoise energy =
        RunNoise.of(
            RunNoise.ENERGY, seen.stream().flatMap(each -> each.joules().stream()).toList());
    return new Predictor(new MeasurementPool(all), time, energy, gpus, library);
  }

  private double alpha() {
    return (1 - confidence.level()) / tests;
  }

  ValidationResult result() {
    Map<MeasuredWork, ValidationFinding> tested = new LinkedHashMap<>();
    Set<MeasuredWork> parts = new HashSet<>();
    List<MeasuredWork> smallestFirst = new ArrayList<>(subjects);
    smallestFirst.sort(
        Comparator.comparingInt((MeasuredWork each) -> each.launches().size())
            .thenComparing(each -> !each.entry.isKernel()));
    for (MeasuredWork subject : smallestFirst) {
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
            .flatMap(each -> predictor.pool().kernelsOf(each))
            .toList());
    // A measured part is ground truth for its whole, whatever the kernel model makes of it.
    int before = tested.size();
    tested
        .entrySet()
        .removeIf(each -> parts.contains(each.getKey()) && each.getValue().basis() == Basis.MODEL);
    findings.addAll(tested.values());
    findings.sort(Comparator.comparing(ValidationFinding::place, Place.IN_FILE_ORDER));
    LibraryUpdate update = new LibraryUpdate(known, measured.readyPower());
    for (MeasuredWork subject : subjects) {
      Optional<ValidationFinding> finding = Optional.ofNullable(tested.get(subject));
      if (finding.filter(Validator::isUntrusted).isEmpty()) {
        update.add(subject, finding);
      }
    }
    return new ValidationResult(
        findings, tests, before - tested.size(), confidence, update.library(), notes);
  }

  private static boolean isUntrusted(ValidationFinding finding) {
    return finding.status() == Status.UNCONFIRMED
        || finding.fault().filter(fault -> fault.kind() == Fault.Kind.WRONG_CLOCK).isPresent();
  }

  private ValidationFinding test(MeasuredWork subject, Prediction prediction) {
    LibraryData.Sample seconds = subject.observation.seconds();
    Optional<LibraryData.Sample> joules = subject.observation.joules();
    Check time = compare(prediction.seconds(), predictor.time().mean(seconds));
    Optional<Check> energy =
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
      FaultDiagnosis diagnosis =
          new FaultDiagnosis(predictor.pool(), subject, prediction, signature);
      fault = Optional.of(otherClock(subject, prediction).orElseGet(diagnosis::fault));
    }

    return new ValidationFinding(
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

  private Check compare(MeanEstimate predicted, MeanEstimate seen) {
    MeanEstimate relative =
        predicted.times(1 / predicted.value()).plus(seen.times(1 / seen.value()));
    return Check.of(predicted.value(), seen.value(), relative.halfWidth(alpha()));
  }

  /** A deviation is persistent if a typical run is off by more than its own noise would explain. */
  private Status status(Check comparison, LibraryData.Sample sample, RunNoise noise) {
    if (!comparison.triggers()) {
      return Status.AGREES;
    }
    if (sample.runs() == 1) {
      return Status.UNCONFIRMED;
    }
    double tolerance = confidence.multiplier() * Math.sqrt(noise.variance(sample));
    return Math.abs(comparison.difference()) > tolerance ? Status.DEVIATES : Status.NOT_PERSISTENT;
  }

  private Optional<Fault> otherClock(MeasuredWork subject, Prediction prediction) {
    if (prediction.basis() != Basis.MODEL) {
      return Optional.empty();
    }
    double energySd = prediction.joules().orElseThrow().relativeSd();
    return mislabelledRuns.otherClock(first(subject), prediction.seconds().relativeSd(), energySd);
  }

  /** The first of the rows that a subject was made from. */
  private Run first(MeasuredWork subject) {
    double clock = subject.entry.point().clockMhz();
    double celsius = subject.observation.temperatureCelsius().orElse(0);
    RunPricer pricer = new RunPricer(gpus.apply(subject.entry.gpu()));
    // Distances are rounded, so that repeats tie and the first of them is taken.
    ToLongFunction<Run> byClock =
        run -> Math.round(Math.abs(pricer.point(run).clockMhz() / clock - 1) * 50);
    ToLongFunction<Run> byTemperature =
        run -> Math.round(Math.abs(run.conditions().temperatureCelsius().orElse(0) - celsius) / 20);
    return requireNonNull(runsByWork.get(subject.entry.work())).stream()
        .filter(run -> gpus.apply(run.conditions().gpu()).id().equals(subject.entry.gpu()))
        .filter(run -> run.conditions().context().equals(subject.context()))
        .min(Comparator.comparingLong(byClock).thenComparingLong(byTemperature))
        .orElseThrow();
  }
}
