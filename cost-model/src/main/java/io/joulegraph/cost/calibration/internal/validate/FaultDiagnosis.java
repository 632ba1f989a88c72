package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault;
import io.joulegraph.cost.context.Mechanism;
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
              Fault.Kind.SIGNATURE,
              "it has changed since the library recorded it",
              "Check the driver, the clock and the meter; if the change is real, calibrate again.");
      case PARTS_AND_MODEL ->
          Fault.of(
              Fault.Kind.SIGNATURE,
              "either its parts interact, or the model misprices those that were not measured",
              "Measure the rest of its kernels or layers to tell which.");
      case MODEL, OTHER_RUNS ->
          Fault.of(
              Fault.Kind.SIGNATURE,
              "it lies outside the prediction's own error",
              "Check the row's settings. If they are right, estimate with a library that holds it, and measure its parts to find the cause.");
    };
  }

  private Fault inContext() {
    RunContext context = work.context();
    String mechanism = mechanism(!context.beside().isEmpty());
    if (context.isolated()) {
      boolean cache =
          prediction.parts().anyMatch(part -> part.context().cache() != context.cache());
      return fault(
          Fault.Kind.ENTRY_CONTEXT,
          List.of(),
          work.name(),
          cache ? CacheMechanism.NAME : ThermalMechanism.NAME,
          "it depends on "
              + (cache ? "what the cache holds" : "the temperature")
              + " when it starts",
          "");
    }
    boolean beside = !context.beside().isEmpty();
    List<String> from = ElementText.formatEach(beside ? context.beside() : context.after());
    Fault.Kind kind =
        beside ? Fault.Kind.CO_RUNNERS : from.size() == 1 ? Fault.Kind.PAIR : Fault.Kind.PREFIX;
    String where = work.name() + (beside ? " beside " : " after ") + String.join(" + ", from);
    return fault(kind, from, work.name(), mechanism, where, "");
  }

  private Fault betweenParts() {
    List<MeasurementPool.Piece> pieces = prediction.pieces();
    List<String> names = prediction.parts().map(MeasuredWork::name).toList();
    String mechanism = mechanism(false);
    int last = names.size() - 1;
    if (last == 0) {
      return fault(Fault.Kind.PAIR, names, names.get(0), mechanism, "between its repeats", "");
    }
    List<Integer> suspects =
        IntStream.rangeClosed(1, last)
            .filter(index -> !pool.boundaryAgrees(work, pieces.get(index).start()))
            .boxed()
            .toList();
    if (suspects.size() == 1) {
      int at = suspects.get(0);
      MeasurementPool.Piece before = pieces.get(at - 1);
      return fault(
          before.end() - before.start() == 1 ? Fault.Kind.PAIR : Fault.Kind.PREFIX,
          List.of(names.get(at - 1)),
          names.get(at),
          mechanism,
          names.get(at) + " after " + names.get(at - 1),
          "");
    }
    List<String> prefix = names.subList(0, last);
    if (suspects.isEmpty()) {
      return fault(
          Fault.Kind.PREFIX,
          prefix,
          names.get(last),
          mechanism,
          "the whole prefix before " + names.get(last) + ", since each neighbouring pair agrees",
          "Keep it as one composite. ");
    }
    String some =
        suspects.stream()
            .limit(SUSPECTS_NAMED)
            .map(at -> names.get(at) + " after " + names.get(at - 1))
            .collect(Collectors.joining("; "));
    return fault(
        Fault.Kind.UNLOCATED,
        prefix,
        names.get(last),
        mechanism,
        "at one or more of " + suspects.size() + " boundaries, such as " + some,
        "To narrow it down, measure its first "
            + suspects.get(suspects.size() / 2)
            + " parts as one. ");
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
        InteractionSymptoms.between(expected, seen, hasCoRunners, Double.isNaN(warmer) ? 0 : warmer)
            .likely();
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
      Fault.Kind kind, List<String> from, String to, String mechanism, String where, String first) {
    String protocol =
        Mechanism.installed().stream()
            .filter(each -> each.name().equals(mechanism))
            .map(Mechanism::protocol)
            .findFirst()
            .orElse("");
    return new Fault(kind, from, to, mechanism, OptionalDouble.empty(), where, first + protocol);
  }
}
