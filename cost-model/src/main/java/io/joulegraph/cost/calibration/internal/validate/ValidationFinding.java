package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.context.Deviation;
import io.joulegraph.cost.context.Insensitivity;
import io.joulegraph.cost.measurement.internal.Measurements;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * The outcome for one piece of work.
 *
 * @param place its first row
 * @param refinement the energy against the bound that also allows for the bias of its parts
 * @param shift the insensitivity test, where the same work was also measured alone
 */
public record ValidationFinding(
    Measurements.Place place,
    String gpu,
    String work,
    double clockMhz,
    int runs,
    Basis basis,
    Status status,
    Optional<Check> time,
    Optional<Check> energy,
    Optional<Deviation> refinement,
    Optional<Insensitivity> shift,
    Optional<Fault> fault) {
  /** What the prediction was made from. */
  public enum Basis {
    PARTS,
    PARTS_AND_MODEL,
    MODEL,
    /** The same work, measured alone. */
    ALONE,
    /** The same work in the same context, as the library has it. */
    LIBRARY,
    /** The kernel model, corrected by the other runs of the same work. */
    OTHER_RUNS
  }

  /** What the tests say. */
  public enum Status {
    AGREES,
    /** The mean is off, but a typical run would not show it. Nothing is done. */
    NOT_PERSISTENT,
    /** The only run is off. It is reported, but not recorded. */
    UNCONFIRMED,
    DEVIATES;

    public boolean isDeviation() {
      return this == UNCONFIRMED || this == DEVIATES;
    }
  }

  /**
   * One quantity against its prediction.
   *
   * @param threshold the largest difference on that side that passes, given the number of tests
   */
  public record Check(double predicted, double measured, double threshold) {
    /** Errors are relative, so the test is on the logarithm of the ratio. */
    static Check of(double predicted, double measured, double relativeHalfWidth) {
      double edge = Math.min(50, relativeHalfWidth) * (measured < predicted ? -1 : 1);
      return new Check(predicted, measured, predicted * Math.abs(StrictMath.expm1(edge)));
    }

    public double difference() {
      return measured - predicted;
    }

    public boolean triggers() {
      return Math.abs(difference()) > threshold;
    }
  }

  /**
   * Where a deviation lies and what to do.
   *
   * @param from the work that comes before {@code to} or runs beside it; empty if none is involved
   * @param mechanism empty unless it is an interaction
   * @param clockMhz for a mislabelled run, the clock that fits
   */
  public record Fault(
      Kind kind,
      List<String> from,
      String to,
      String mechanism,
      OptionalDouble clockMhz,
      String where,
      String advice) {
    static Fault of(Kind kind, String where, String advice) {
      return new Fault(kind, List.of(), "", "", OptionalDouble.empty(), where, advice);
    }

    /** The sorts of fault. */
    public enum Kind {
      PAIR,
      PREFIX,
      CO_RUNNERS,
      /** Somewhere among several boundaries between parts. */
      UNLOCATED,
      /** The temperature or the state of the cache on entry. */
      ENTRY_CONTEXT,
      WRONG_CLOCK,
      IMPOSSIBLE,
      /** The signature that it was predicted with. */
      SIGNATURE
    }
  }
}
