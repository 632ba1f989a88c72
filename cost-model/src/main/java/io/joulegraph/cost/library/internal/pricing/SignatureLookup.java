package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.Kriging;
import io.joulegraph.cost.library.internal.LibraryData.Sample;
import io.joulegraph.cost.library.internal.MeasuredStaticPower;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.function.ToDoubleFunction;

/**
 * Finds measured or interpolated signatures for one operating point.
 *
 * @param temperatureChosen whether the user asked for the target's temperature; if not, a
 *     measurement at any temperature matches
 */
record SignatureLookup(
    LibraryIndex index, Device device, MeasuredPoint target, boolean temperatureChosen) {
  private static final int NEIGHBOURS = 16;
  private static final double SAME_CELSIUS = 5;
  private static final double SAME_PREDICTION = 0.005;

  /** Neighbours that explain less of the variance than this are too far away to use. */
  private static final double LEAST_EXPLAINED = 0.05;

  /** A kernel that takes longer than modelled spends more too, but by how much is unknown. */
  private static final double ENERGY_SD_PER_TIME_ERROR = 0.5;

  /** The observations of exactly this work at the target point, best first. */
  List<IndexEntry> exact(Workload work) {
    Comparator<IndexEntry> bestFirst = IndexEntry.PREFERENCE.thenComparingDouble(this::degreesAway);
    return index.of(work).stream().filter(this::atThisPoint).sorted(bestFirst).toList();
  }

  boolean atThisPoint(IndexEntry measurement) {
    MeasuredPoint other = measurement.measuredAt();
    if (!other.point().sameClockAndLimit(target.point())
        || (temperatureChosen && degreesAway(measurement) > SAME_CELSIUS)) {
      return false;
    }
    if (other.point().sustained() == target.point().sustained()) {
      return true;
    }
    // A burst and a sustained loop are equivalent where the power limit throttles neither.
    MeasuredPoint here = new MeasuredPoint(target.point(), other.celsius());
    double seconds = index.alone(measurement.entry().work(), here).seconds();
    return Math.abs(seconds / index.expected(measurement).seconds() - 1) < SAME_PREDICTION;
  }

  private double degreesAway(IndexEntry measurement) {
    return Math.abs(measurement.measuredAt().celsius() - target.celsius());
  }

  /** The measured values in place of {@code model}, which is the same work inside this pass. */
  Signature measured(Signature model, IndexEntry measurement) {
    Sample time = measurement.observation().seconds();
    Sample energy = measurement.observation().joules().orElseThrow();
    double watts = device.idleWatts();
    double timeVariance =
        time.variance().orElse(model.timeVariance() * square(time.mean() / model.seconds()));
    double energyVariance =
        energy
            .variance()
            .orElse(model.noiseVariance() * square(energy.mean() / model.energyJoules()));
    SignatureBuilder errors = new SignatureBuilder(device, time.mean(), energy.mean());
    errors.add(MeasuredStaticPower.meterFactor(index.gpu()), 0, index.meterError * energy.mean());
    // The mean of a few runs is itself uncertain, and that error is shared by every use of it.
    errors.add(
        factor("reading " + measurement.number()),
        Math.sqrt(timeVariance / time.runs()),
        Math.sqrt(energyVariance / energy.runs()));
    // Inside a model the work sees another cache state, and under a power limit another clock, than
    // it did alone. The reading is kept, and the modelled size of that difference is its error.

    Signature alone = index.alone(measurement.entry().work(), target);
    errors.add(
        factor("isolation"),
        time.mean() * (model.seconds() / alone.seconds() - 1),
        energy.mean() * (model.energyJoules() / alone.energyJoules() - 1));
    return errors.signature(
        timeVariance, Math.max(0, energyVariance - watts * watts * timeVariance), Source.MEASURED);
  }

  /** {@code model} corrected by its errors on the nearest candidates; empty if none is near. */
  Optional<Signature> corrected(Signature model, ShapeKey key, List<IndexEntry> candidates) {
    Interpolation time =
        interpolate(key, candidates, this::timeResidual, SignatureLookup::relativeTimeVariance);
    if (time.explained() < LEAST_EXPLAINED || model.seconds() == 0) {
      return Optional.empty();
    }
    List<IndexEntry> metered = candidates.stream().filter(IndexEntry::metered).toList();
    Interpolation energy =
        interpolate(key, metered, this::energyResidual, SignatureLookup::relativeEnergyVariance);
    double watts = device.idleWatts();
    double timeFactor = StrictMath.exp(time.residual());
    double energyFactor = StrictMath.exp(energy.residual());
    double seconds = model.seconds() * timeFactor;
    double mostWatts =
        Math.max(target.point().powerLimitWatts(), model.energyJoules() / model.seconds());
    double joules =
        Math.min(energyFactor * (watts * seconds + model.dynamicJoules()), mostWatts * seconds);
    double timeLeft = Math.sqrt(1 - time.explained());
    double energyLeft = Math.sqrt(1 - energy.explained());
    SignatureBuilder errors = new SignatureBuilder(device, seconds, joules);
    for (Sensitivity each : model.modelError()) {
      double moved = timeLeft * timeFactor * each.seconds();
      double unexplained = energyLeft * (each.staticWatts() * seconds + each.dynamicJoules());
      errors.add(each.factor(), moved, energyFactor * (watts * moved + unexplained));
    }
    errors.add(
        MeasuredStaticPower.meterFactor(index.gpu()),
        0,
        Math.sqrt(energy.explained()) * index.meterError * joules);
    double energySd =
        Math.hypot(
            energy.excessSd(),
            (1 - energy.explained()) * ENERGY_SD_PER_TIME_ERROR * time.residual());
    errors.add(
        factor(key.family() + "/time"),
        time.excessSd() * seconds,
        watts * time.excessSd() * seconds);
    errors.add(factor(key.family() + "/energy"), 0, energySd * joules);
    double timeVariance = model.timeVariance() * square(timeFactor);
    double dynamicVariance = model.dynamicVariance() * square(energyFactor);
    return Optional.of(errors.signature(timeVariance, dynamicVariance, Source.INTERPOLATED));
  }

  /**
   * @param residual the logarithm of the factor to apply
   * @param excessSd its standard deviation, where the neighbours' errors exceed the model's stated
   *     error
   */
  private record Interpolation(double residual, double explained, double excessSd) {}

  private Interpolation interpolate(
      ShapeKey key,
      List<IndexEntry> candidates,
      ToDoubleFunction<IndexEntry> residual,
      ToDoubleFunction<Signature> modelVariance) {
    List<Neighbour> near = nearest(key, candidates);
    double[][] among = new double[near.size()][];
    for (int i = 0; i < among.length; i++) {
      IndexEntry row = near.get(i).measurement();
      among[i] =
          near.stream()
              .mapToDouble(other -> other.measurement().correlation(row.key(), row.measuredAt()))
              .toArray();
    }
    Kriging kriging =
        Kriging.solve(near.stream().mapToDouble(Neighbour::correlation).toArray(), among);
    double sum = 0;
    double excess = 0;
    double weight = Double.MIN_NORMAL;
    for (int i = 0; i < near.size(); i++) {
      IndexEntry measurement = near.get(i).measurement();
      double error = residual.applyAsDouble(measurement);
      sum += kriging.weights().get(i) * error;
      double allowed = modelVariance.applyAsDouble(index.expected(measurement));
      excess += near.get(i).correlation() * (square(error) - allowed);
      weight += near.get(i).correlation();
    }
    // The excess shrinks with distance, so that far away only the model's own error is left.
    double influence = Math.min(1, kriging.explained() / (4 * LEAST_EXPLAINED));
    return new Interpolation(
        sum,
        kriging.explained(),
        Math.sqrt(influence * (1 - kriging.explained()) * Math.max(0, excess / weight)));
  }

  private record Neighbour(IndexEntry measurement, double correlation) {}

  private List<Neighbour> nearest(ShapeKey key, List<IndexEntry> candidates) {
    Comparator<Neighbour> closeness =
        Comparator.comparingDouble(Neighbour::correlation)
            .thenComparingInt(near -> -near.measurement().number());
    PriorityQueue<Neighbour> best = new PriorityQueue<>(closeness);
    double least = 0;
    for (IndexEntry candidate : candidates) {
      if (Kriging.acrossShapes(candidate.key().distance(key)) > least) {
        best.add(new Neighbour(candidate, candidate.correlation(key, target)));
        if (best.size() > NEIGHBOURS) {
          least = best.remove().correlation();
        }
      }
    }
    return best.stream().sorted(closeness.reversed()).toList();
  }

  private double timeResidual(IndexEntry measurement) {
    return StrictMath.log(
        measurement.observation().seconds().mean() / index.expected(measurement).seconds());
  }

  /** The log error in energy that remains when the model is given the measured time. */
  private double energyResidual(IndexEntry measurement) {
    Signature expected = index.expected(measurement);
    double atMeasuredTime =
        expected.staticWatts() * measurement.observation().seconds().mean()
            + expected.dynamicJoules();
    return StrictMath.log(measurement.observation().joules().orElseThrow().mean() / atMeasuredTime);
  }

  private static double relativeTimeVariance(Signature model) {
    return model.modelError().stream().mapToDouble(each -> square(each.seconds())).sum()
        / square(model.seconds());
  }

  private static double relativeEnergyVariance(Signature model) {
    return model.modelVariance() / square(model.energyJoules());
  }

  private String factor(String name) {
    return index.gpu().id() + "/library/" + name;
  }

  private static double square(double value) {
    return value * value;
  }
}
