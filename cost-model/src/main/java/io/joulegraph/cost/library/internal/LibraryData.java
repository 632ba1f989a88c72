package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.measurement.internal.RunContext;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.kernel.GpuSettings;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The contents of a signature library.
 *
 * @param meterError standard deviation of the power meter's gain, which no repeat averages away
 */
public record LibraryData(
    double meterError,
    List<IdlePower> readyPower,
    List<Entry> entries,
    List<Interaction> interactions) {
  /** NVML is good to about ±5%; spread evenly over that range, this is its deviation. */
  public static final double NVML_ERROR = 0.029;

  public LibraryData {
    readyPower = List.copyOf(readyPower);
    entries = List.copyOf(entries);
    interactions = List.copyOf(interactions);
  }

  /**
   * An edge of the interaction graph, between types of work.
   *
   * @param signature the index of the entry that holds the outcome: {@code to} in that context, or
   *     a composite
   */
  public record Interaction(
      boolean directed,
      List<String> from,
      String to,
      List<String> mechanisms,
      Map<String, Interval> ranges,
      int signature,
      double deviationJoules) {
    InteractionGraph.Edge toEdge(String type) {
      return new InteractionGraph.Edge(
          directed, from, to, mechanisms, ranges, type, deviationJoules);
    }

    /** The same edge over other ranges and mechanisms. */
    public Interaction with(List<String> names, Map<String, Interval> covered) {
      return new Interaction(directed, from, to, names, covered, signature, deviationJoules);
    }
  }

  /** The ids of the GPUs that were measured, sorted. */
  public List<String> gpus() {
    return Stream.concat(readyPower.stream().map(IdlePower::gpu), entries.stream().map(Entry::gpu))
        .distinct()
        .sorted()
        .toList();
  }

  /** The draw of a ready, idle GPU. */
  public record IdlePower(
      String gpu, double clockMhz, OptionalDouble temperatureCelsius, double watts) {}

  /**
   * One signature: the work, its implementation, the operating point, the metadata, and the
   * components in each context where it was characterised.
   *
   * @param work one launch for a kernel; for a composite, its launches in order
   * @param label for people; a composite is recognised by its elements alone
   */
  public record Entry(
      Workload work,
      String label,
      String implementation,
      Point point,
      String gpu,
      String hardware,
      String method,
      List<Observation> contexts) {
    public Entry {
      contexts = List.copyOf(contexts);
    }

    public Entry withContexts(List<Observation> others) {
      return new Entry(work, label, implementation, point, gpu, hardware, method, others);
    }

    /** Whether it is one kernel, measured with no host delay. */
    public boolean isKernel() {
      return work.launches().size() == 1
          && work.launches().get(0).count() == 1
          && work.hostOperators() == 0;
    }
  }

  /**
   * An operating point as it was set.
   *
   * @param clockMhz a ceiling, which the power limit may have lowered
   * @param sustained false for a burst too short for the power limit to act
   * @param multiprocessors absent where the work had the whole GPU
   */
  public record Point(
      double clockMhz, double powerLimitWatts, boolean sustained, OptionalInt multiprocessors) {
    /** The point of the whole GPU, with the GPU's defaults for what is not set. */
    public static Point of(Gpu gpu, OperatingPoint point) {
      GpuSettings settings = GpuSettings.of(GpuModel.of(gpu).datasheet(), point);
      return new Point(
          settings.clockMhz(), settings.powerLimitWatts(), !point.burst(), OptionalInt.empty());
    }

    public Point atClock(double newClockMhz) {
      return new Point(newClockMhz, powerLimitWatts, sustained, multiprocessors);
    }

    /** The tolerance allows for a clock that was observed and not set. */
    public boolean sameClockAndLimit(Point other) {
      return Math.abs(clockMhz / other.clockMhz - 1) <= 0.004
          && Math.abs(powerLimitWatts - other.powerLimitWatts) < 1;
    }

    /** Whether the load and the SMs are the same too. */
    public boolean matches(Point other) {
      return sameClockAndLimit(other)
          && sustained == other.sustained
          && multiprocessors.equals(other.multiprocessors);
    }
  }

  /** The components of a signature in one context. */
  public record Observation(
      RunContext context,
      OptionalDouble temperatureCelsius,
      OptionalDouble meanClockMhz,
      double staticWatts,
      Sample seconds,
      Optional<Sample> joules) {

    /** The measured energy less the static part; 0 without an energy reading. */
    public double dynamicJoules() {
      return joules
          .map(total -> Math.max(0, total.mean() - staticWatts * seconds.mean()))
          .orElse(0.0);
    }

    /** The means as a signature, given the variances of the time and of the total energy. */
    public Signature signature(
        double timeVariance, double energyVariance, List<Sensitivity> modelError) {
      double variance = Math.max(0, energyVariance - staticWatts * staticWatts * timeVariance);
      double joules = dynamicJoules();
      return new Signature(
          staticWatts, seconds.mean(), joules, timeVariance, variance, modelError, Source.MEASURED);
    }
  }

  /**
   * Repeated readings of one quantity.
   *
   * @param variance from run to run; absent for a single run
   */
  public record Sample(int runs, double mean, OptionalDouble variance) {
    static Optional<Sample> of(DoubleStream values) {
      double[] readings = values.toArray();
      int runs = readings.length;
      if (runs == 0) {
        return Optional.empty();
      }
      double mean = Arrays.stream(readings).sum() / runs;
      double squares = Arrays.stream(readings).map(x -> (x - mean) * (x - mean)).sum();
      OptionalDouble variance =
          runs > 1 ? OptionalDouble.of(squares / (runs - 1)) : OptionalDouble.empty();
      return Optional.of(new Sample(runs, mean, variance));
    }
  }
}
