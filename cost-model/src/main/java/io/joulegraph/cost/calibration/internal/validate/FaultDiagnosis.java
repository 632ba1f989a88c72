package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calibration.internal.validate.Predictor.Prediction;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault.Kind;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.context.internal.InteractionSymptoms;
import io.joulegraph.cost.context.internal.mechanism.CacheMechanism;
import io.joulegraph.cost.context.internal.mechanism.PowerDeliveryMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.measurement.internal.RunContext;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Locates a deviation in a pair or a prefix, and names its likely mechanism and how to measure it.
 */
record FaultDiagnosis(
    MeasurementPool pool, MeasuredWork work, Prediction prediction, Signature measured) {
  private static final int SUSPECTS_NAMED = 3;
  private static final double LOWER_CLOCK = 0.97;

  Fault fault() {
    return switch (prediction.basis()) {
      case ALONE -> inContext();
      case PARTS -> betweenParts();
      case LIBRARY ->
          Fault.of(
              Kind.SIGNATURE,
              "it has changed since the library recorded it",
              "Check the driver, the clock and the meter; if the change is real, calibrate again.");
      case PARTS_AND_MODEL ->
          Fault.of(
              Kind.SIGNATURE,
              "either its parts interact, or the model misprices those that were not measured",
              "Measure the rest of its kernels or layers to tell which.");
      case MODEL, OTHER_RUNS ->
          Fault.of(
              Kind.SIGNATURE,
              "it lies outside the prediction's own error",
              "Check the row's settings. If they are right, estimate with a library that holds it, and measure its parts to find the cause.");
    };
  }

  private Fault inContext() {
    RunContext context = work.context();
    if (context.isolated()) {
      boolean cache =
          prediction.parts().anyMatch(part -> part.context().cache() != context.cache());
      String mechanism = cache ? CacheMechanism.NAME : ThermalMechanism.NAME;
      String where =
          "it depends on "
              + (cache ? "what the cache holds" : "the temperature")
              + " when it starts";
      return fault(Kind.ENTRY_CONTEXT, List.of(), work.name(), mechanism, where, "");
    }
    boolean beside = !context.beside().isEmpty();
    List<String> from = ElementText.formatEach(beside ? context.beside() : context.after());
    Kind kind = beside ? Kind.CO_RUNNERS : from.size() == 1 ? Kind.PAIR : Kind.PREFIX;
    String where = work.name() + (beside ? " beside " : " after ") + String.join(" + ", from);
    return fault(kind, from, work.name(), mechanism(beside), where, "");
  }

  private Fault betweenParts() {
    List<MeasurementPool.Piece> pieces = prediction.pieces();
    List<String> names = prediction.parts().map(MeasuredWork::name).toList();
    String mechanism = mechanism(false);
    int last = names.size() - 1;
    if (last == 0) {
      return fault(Kind.PAIR, names, names.get(0), mechanism, "between its repeats", "");
    }
    List<Integer> suspects =
        IntStream.rangeClosed(1, last)
            .filter(index -> !pool.boundaryAgrees(work, pieces.get(index).start()))
            .boxed()
            .toList();
    IntFunction<String> boundary = at -> names.get(at) + " after " + names.get(at - 1);
    if (suspects.size() == 1) {
      int at = suspects.get(0);
      MeasurementPool.Piece before = pieces.get(at - 1);
      Kind kind = before.end() - before.start() == 1 ? Kind.PAIR : Kind.PREFIX;
      return fault(
          kind, List.of(names.get(at - 1)), names.get(at), mechanism, boundary.apply(at), "");
    }
    List<String> prefix = names.subList(0, last);
    String to = names.get(last);
    if (suspects.isEmpty()) {
      String where = "the whole prefix before " + to + ", since each neighbouring pair agrees";
      return fault(Kind.PREFIX, prefix, to, mechanism, where, "Keep it as one composite. ");
    }
    String some =
        suspects.stream()
            .limit(SUSPECTS_NAMED)
            .map(boundary::apply)
            .collect(Collectors.joining("; "));
    String where = "at one or more of " + suspects.size() + " boundaries, such as " + some;
    String first =
        "To narrow it down, measure its first "
            + suspects.get(suspects.size() / 2)
            + " parts as one. ";
    return fault(Kind.UNLOCATED, prefix, to, mechanism, where, first);
  }

  private String mechanism(boolean hasCoRunners) {
    Signature expected = prediction.term().totals().signature();
    boolean metered = prediction.joules().isPresent() && work.observation.joules().isPresent();
    Signature seen =
        metered
            ? measured
            : Signature.of(measured.staticWatts(), measured.seconds(), expected.dynamicJoules());
    double warmer =
        work.observation.temperatureCelsius().orElse(Double.NaN)
            - ofParts(LibraryData.Observation::temperatureCelsius);
    String likely =
        InteractionSymptoms.likely(expected, seen, hasCoRunners, Double.isNaN(warmer) ? 0 : warmer);
    boolean throttled =
        work.observation.meanClockMhz().orElse(Double.NaN)
            < LOWER_CLOCK * ofParts(LibraryData.Observation::meanClockMhz);
    return throttled && !hasCoRunners && !(warmer > 0 && likely.equals(ThermalMechanism.NAME))
        ? PowerDeliveryMechanism.NAME
        : likely;
  }

  private double ofParts(Function<LibraryData.Observation, OptionalDouble> quantity) {
    return prediction
        .parts()
        .flatMapToDouble(part -> quantity.apply(part.observation).stream())
        .average()
        .orElse(Double.NaN);
  }

  private static Fault fault(
      Kind kind, List<String> from, String to, String mechanism, String where, String first) {
    String protocol = ContextSummary.protocol(Mechanism.installed(), mechanism);
    return new Fault(kind, from, to, mechanism, OptionalDouble.empty(), where, first + protocol);
  }
}
