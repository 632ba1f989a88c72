package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.Kriging;
import io.joulegraph.cost.library.internal.LibraryData.Sample;
import io.joulegraph.cost.library.internal.MeasuredStaticPower;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.function.ToDoubleFunction;

/**
 * Replaces or corrects the model's signatures at one operating point.
 *
 * @param temperatureChosen whether the user asked for the spot's temperature; if not, whatever
 *     temperature a measurement settled at is the right one
 */
record SignatureLookup(
    LibraryIndex index, Device device, MeasuredPoint measuredAt, boolean temperatureChosen) {
  private static final int NEIGHBOURS = 16;
  private static final double SAME_CELSIUS = 5;
  private static final double SAME_PREDICTION = 0.005;

  /** Neighbours that remove less of the variance than this are not worth the name. */
  private static final double LEAST_EXPLAINED = 0.05;

  /** A kernel that takes longer than modelled spends more too, but by how much is unknown. */
  private static final double ENERGY_SD_PER_TIME_ERROR = 0.5;

  /** The observations of this very work at this very point, best first. */
  List<IndexEntry> exact(Workload work) {
    return index.of(work).stream()
        .filter(this::atThisPoint)
        .sorted(
            IndexEntry.PREFERENCE.thenComparingDouble(
                each -> Math.abs(each.measuredAt().celsius() - measuredAt.celsius())))
        .toList();
  }

  boolean atThisPoint(IndexEntry measurement) {
    MeasuredPoint other = measurement.measuredAt();
    if (!other.sameClockAndLimit(measuredAt)
        || (temperatureChosen && Math.abs(other.celsius() - measuredAt.celsius()) > SAME_CELSIUS)) {
      return false;
    }
    // A burst is as good as a loop where the power limit acts on neither.
    return other.point().sustained() == measuredAt.point().sustained()
        || Math.abs(
                index
                            .alone(
                                measurement.entry().work(),
                                new MeasuredPoint(measuredAt.point(), other.celsius()))
                            .seconds()
                        / index.expected(measurement).seconds()
                    - 1)
            < SAME_PREDICTION;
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
    errors.add(MeasuredStaticPower.meterFactor(index.gpu()), 0, index.meterError() * energy.mean());
    // The mean of a few runs is itself uncertain, and wrong alike wherever it is used.
    errors.add(
        factor("reading " + measurement.number()),
        Math.sqrt(timeVariance / time.runs()),
        Math.sqrt(energyVariance / energy.runs()));
    // In a pass the work meets another cache, and under a power limit another clock, than it did
    // alone. The reading stands, and what the model makes of that difference is its error.
    Signature alone = index.alone(measurement.entry().work(), measuredAt);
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
        interpolate(
            key,
            candidates,
            this::timeResidual,
            each -> relativeVariance(index.expected(each), true));
    if (time.explained() < LEAST_EXPLAINED || model.seconds() == 0) {
      return Optional.empty();
    }
    Interpolation energy =
        interpolate(
            key,
            candidates.stream().filter(IndexEntry::metered).toList(),
            this::energyResidual,
            each -> relativeVariance(index.expected(each), false));
    double watts = device.idleWatts();
    double timeFactor = StrictMath.exp(time.residual());
    double energyFactor = StrictMath.exp(energy.residual());
    double seconds = model.seconds() * timeFactor;
    double mostWatts =
        Math.max(measuredAt.point().powerLimitWatts(), model.energyJoules() / model.seconds());
    double joules =
        Math.min(energyFactor * (watts * seconds + model.dynamicJoules()), mostWatts * seconds);
    double timeLeft = Math.sqrt(1 - time.explained());
    double energyLeft = Math.sqrt(1 - energy.explained());
    SignatureBuilder errors = new SignatureBuilder(device, seconds, joules);
    for (Sensitivity each : model.modelError()) {
      double moved = timeLeft * timeFactor * each.seconds();
      errors.add(
          each.factor(),
          moved,
          energyFactor
              * (watts * moved
                  + energyLeft * (each.staticWatts() * seconds + each.dynamicJoules())));
    }
    errors.add(
        MeasuredStaticPower.meterFactor(index.gpu()),
        0,
        Math.sqrt(energy.explained()) * index.meterError() * joules);
    double energySd =
        Math.hypot(
            energy.excessSd(),
            (1 - energy.explained()) * ENERGY_SD_PER_TIME_ERROR * time.residual());
    errors.add(
        factor(key.family() + "/time"),
        time.excessSd() * seconds,
        watts * time.excessSd() * seconds);
    errors.add(factor(key.family() + "/energy"), 0, energySd * joules);
    return Optional.of(
        errors.signature(
            model.timeVariance() * square(timeFactor),
            model.dynamicVariance() * square(energyFactor),
            Source.INTERPOLATED));
  }

  /**
   * @param residual the logarithm of the factor to apply
   * @param excessSd its deviation, so far as the neighbours are further off than the model admits
   */
  private record Interpolation(double residual, double explained, double excessSd) {}

  private Interpolation interpolate(
      ShapeKey key,
      List<IndexEntry> candidates,
      ToDoubleFunction<IndexEntry> residual,
      ToDoubleFunction<IndexEntry> modelVariance) {
    List<Neighbour> near = nearest(key, candidates);
    double[][] among = new double[near.size()][];
    Arrays.setAll(
        among,
        i ->
            near.stream()
                .mapToDouble(
                    other ->
                        other
                            .measurement()
                            .correlation(
                                near.get(i).measurement().key(),
                                near.get(i).measurement().measuredAt()))
                .toArray());
    Kriging kriging =
        Kriging.solve(near.stream().mapToDouble(Neighbour::correlation).toArray(), among);
    double sum = 0;
    double excess = 0;
    double weight = Double.MIN_NORMAL;
    for (int i = 0; i < near.size(); i++) {
      IndexEntry measurement = near.get(i).measurement();
      double error = residual.applyAsDouble(measurement);
      sum += kriging.weights().get(i) * error;
      excess +=
          near.get(i).correlation() * (square(error) - modelVariance.applyAsDouble(measurement));
      weight += near.get(i).correlation();
    }
    // The surprise fades with the neighbours' say, so that far away the model's own error is left.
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
        best.add(new Neighbour(candidate, candidate.correlation(key, measuredAt)));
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

  /** What is left of the energy's error once the measured time is granted. */
  private double energyResidual(IndexEntry measurement) {
    Signature expected = index.expected(measurement);
    double atMeasuredTime =
        expected.staticWatts() * measurement.observation().seconds().mean()
            + expected.dynamicJoules();
    return StrictMath.log(measurement.observation().joules().orElseThrow().mean() / atMeasuredTime);
  }

  /** The relative variance that the model admits to, of the time or else of the energy. */
  private static double relativeVariance(Signature model, boolean time) {
    return time
        ? model.modelError().stream().mapToDouble(each -> square(each.seconds())).sum()
            / square(model.seconds())
        : model.modelVariance() / square(model.energyJoules());
  }

  private String factor(String name) {
    return index.gpu().id() + "/library/" + name;
  }

  private static double square(double value) {
    return value * value;
  }
}
