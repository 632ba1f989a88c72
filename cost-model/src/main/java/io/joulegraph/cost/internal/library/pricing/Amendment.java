package io.joulegraph.cost.internal.library.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.library.Kriging;
import io.joulegraph.cost.internal.library.Library.Sample;
import io.joulegraph.cost.internal.library.StaticPower;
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
record Amendment(Shelf shelf, Device device, Spot spot, boolean temperatureChosen) {
  private static final int NEIGHBOURS = 16;
  private static final double SAME_CELSIUS = 5;
  private static final double SAME_PREDICTION = 0.005;

  /** Neighbours that remove less of the variance than this are not worth the name. */
  private static final double LEAST_EXPLAINED = 0.05;

  /** A kernel that takes longer than modelled spends more too, but by how much is unknown. */
  private static final double ENERGY_DOUBT_PER_TIME_ERROR = 0.5;

  /** The observations of this very work at this very point, best first. */
  List<Evidence> exact(Workload work) {
    return shelf.of(work).stream()
        .filter(this::atThisPoint)
        .sorted(
            Evidence.PREFERENCE.thenComparingDouble(
                each -> Math.abs(each.spot().celsius() - spot.celsius())))
        .toList();
  }

  boolean atThisPoint(Evidence evidence) {
    Spot other = evidence.spot();
    if (!other.setAlike(spot)
        || (temperatureChosen && Math.abs(other.celsius() - spot.celsius()) > SAME_CELSIUS)) {
      return false;
    }
    // A burst is as good as a loop where the power limit acts on neither.
    return other.point().sustained() == spot.point().sustained()
        || Math.abs(
                shelf
                            .alone(evidence.entry().work(), new Spot(spot.point(), other.celsius()))
                            .seconds()
                        / shelf.expected(evidence).seconds()
                    - 1)
            < SAME_PREDICTION;
  }

  /** The measured values in place of {@code model}, which is the same work inside this pass. */
  Signature measured(Signature model, Evidence evidence) {
    Sample time = evidence.observation().seconds();
    Sample energy = evidence.observation().joules().orElseThrow();
    double watts = device.idleWatts();
    double timeVariance =
        time.variance().orElse(model.timeVariance() * square(time.mean() / model.seconds()));
    double energyVariance =
        energy
            .variance()
            .orElse(model.noiseVariance() * square(energy.mean() / model.energyJoules()));
    Errors errors = new Errors(device, time.mean(), energy.mean());
    errors.add(StaticPower.meterFactor(shelf.gpu()), 0, shelf.meterError() * energy.mean());
    // The mean of a few runs is itself uncertain, and wrong alike wherever it is used.
    errors.add(
        factor("reading " + evidence.number()),
        Math.sqrt(timeVariance / time.runs()),
        Math.sqrt(energyVariance / energy.runs()));
    // In a pass the work meets another cache, and under a power limit another clock, than it did
    // alone. The reading stands, and what the model makes of that difference is its error.
    Signature alone = shelf.alone(evidence.entry().work(), spot);
    errors.add(
        factor("isolation"),
        time.mean() * (model.seconds() / alone.seconds() - 1),
        energy.mean() * (model.energyJoules() / alone.energyJoules() - 1));
    return errors.signature(
        timeVariance, Math.max(0, energyVariance - watts * watts * timeVariance), Source.MEASURED);
  }

  /** {@code model} corrected by its errors on the nearest candidates; empty if none is near. */
  Optional<Signature> corrected(Signature model, Likeness likeness, List<Evidence> candidates) {
    Correction time =
        correction(
            likeness, candidates, this::timeResidual, each -> relative(shelf.expected(each), true));
    if (time.explained() < LEAST_EXPLAINED || model.seconds() == 0) {
      return Optional.empty();
    }
    Correction energy =
        correction(
            likeness,
            candidates.stream().filter(Evidence::metered).toList(),
            this::energyResidual,
            each -> relative(shelf.expected(each), false));
    double watts = device.idleWatts();
    double slower = StrictMath.exp(time.residual());
    double dearer = StrictMath.exp(energy.residual());
    double seconds = model.seconds() * slower;
    double mostWatts =
        Math.max(spot.point().powerLimitWatts(), model.energyJoules() / model.seconds());
    double joules =
        Math.min(dearer * (watts * seconds + model.dynamicJoules()), mostWatts * seconds);
    double timeLeft = Math.sqrt(1 - time.explained());
    double energyLeft = Math.sqrt(1 - energy.explained());
    Errors errors = new Errors(device, seconds, joules);
    for (Sensitivity each : model.modelError()) {
      double moved = timeLeft * slower * each.seconds();
      errors.add(
          each.factor(),
          moved,
          dearer
              * (watts * moved
                  + energyLeft * (each.staticWatts() * seconds + each.dynamicJoules())));
    }
    errors.add(
        StaticPower.meterFactor(shelf.gpu()),
        0,
        Math.sqrt(energy.explained()) * shelf.meterError() * joules);
    double doubt =
        Math.hypot(
            energy.surprise(),
            (1 - energy.explained()) * ENERGY_DOUBT_PER_TIME_ERROR * time.residual());
    errors.add(
        factor(likeness.family() + "/time"),
        time.surprise() * seconds,
        watts * time.surprise() * seconds);
    errors.add(factor(likeness.family() + "/energy"), 0, doubt * joules);
    return Optional.of(
        errors.signature(
            model.timeVariance() * square(slower),
            model.dynamicVariance() * square(dearer),
            Source.INTERPOLATED));
  }

  /**
   * @param residual the logarithm of the factor to apply
   * @param surprise its deviation, so far as the neighbours are further off than the model admits
   */
  private record Correction(double residual, double explained, double surprise) {}

  private Correction correction(
      Likeness likeness,
      List<Evidence> candidates,
      ToDoubleFunction<Evidence> residual,
      ToDoubleFunction<Evidence> admitted) {
    List<Near> near = nearest(likeness, candidates);
    double[][] among = new double[near.size()][];
    Arrays.setAll(
        among,
        i ->
            near.stream()
                .mapToDouble(
                    other ->
                        other
                            .evidence()
                            .correlation(
                                near.get(i).evidence().likeness(), near.get(i).evidence().spot()))
                .toArray());
    Kriging kriging = Kriging.solve(near.stream().mapToDouble(Near::correlation).toArray(), among);
    double sum = 0;
    double excess = 0;
    double weight = Double.MIN_NORMAL;
    for (int i = 0; i < near.size(); i++) {
      Evidence evidence = near.get(i).evidence();
      double error = residual.applyAsDouble(evidence);
      sum += kriging.weights().get(i) * error;
      excess += near.get(i).correlation() * (square(error) - admitted.applyAsDouble(evidence));
      weight += near.get(i).correlation();
    }
    // The surprise fades with the neighbours' say, so that far away the model's own error is left.
    double say = Math.min(1, kriging.explained() / (4 * LEAST_EXPLAINED));
    return new Correction(
        sum,
        kriging.explained(),
        Math.sqrt(say * (1 - kriging.explained()) * Math.max(0, excess / weight)));
  }

  private record Near(Evidence evidence, double correlation) {}

  private List<Near> nearest(Likeness likeness, List<Evidence> candidates) {
    Comparator<Near> closeness =
        Comparator.comparingDouble(Near::correlation)
            .thenComparingInt(near -> -near.evidence().number());
    PriorityQueue<Near> best = new PriorityQueue<>(closeness);
    double least = 0;
    for (Evidence candidate : candidates) {
      if (Kriging.acrossShapes(candidate.likeness().distance(likeness)) > least) {
        best.add(new Near(candidate, candidate.correlation(likeness, spot)));
        if (best.size() > NEIGHBOURS) {
          least = best.remove().correlation();
        }
      }
    }
    return best.stream().sorted(closeness.reversed()).toList();
  }

  private double timeResidual(Evidence evidence) {
    return StrictMath.log(
        evidence.observation().seconds().mean() / shelf.expected(evidence).seconds());
  }

  /** What is left of the energy's error once the measured time is granted. */
  private double energyResidual(Evidence evidence) {
    Signature expected = shelf.expected(evidence);
    double granted =
        expected.staticWatts() * evidence.observation().seconds().mean() + expected.dynamicJoules();
    return StrictMath.log(evidence.observation().joules().orElseThrow().mean() / granted);
  }

  /** The relative variance that the model admits to, of the time or else of the energy. */
  private static double relative(Signature model, boolean time) {
    return time
        ? model.modelError().stream().mapToDouble(each -> square(each.seconds())).sum()
            / square(model.seconds())
        : model.modelVariance() / square(model.energyJoules());
  }

  private String factor(String name) {
    return shelf.gpu().id() + "/library/" + name;
  }

  private static double square(double value) {
    return value * value;
  }
}
