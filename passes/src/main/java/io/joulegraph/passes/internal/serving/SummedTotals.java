package io.joulegraph.passes.internal.serving;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * The totals of passes in sequence, from those of each. A pass may be a schedule, whose uncertainty
 * its term does not hold.
 */
final class SummedTotals implements Totals {
  private final List<PassSeries.Run> runs;

  /** Each pass as one element, which carries its noise and its model error. */
  private final Totals chain;

  SummedTotals(List<PassSeries.Run> runs) {
    this.runs = runs;
    this.chain =
        new Term.Sequence(
                runs.stream()
                    .<Term>map(
                        run ->
                            Term.leaf("pass", run.estimate().totals().signature())
                                .repeat(run.count()))
                    .toList())
            .totals();
  }

  private double sum(ToDoubleFunction<Totals> figure) {
    return runs.stream()
        .mapToDouble(run -> (double) run.count() * figure.applyAsDouble(run.estimate().totals()))
        .sum();
  }

  private Stream<Totals> passes() {
    return runs.stream().map(run -> run.estimate().totals());
  }

  @Override
  public double staticJoules() {
    return sum(Totals::staticJoules);
  }

  @Override
  public double dynamicJoules() {
    return sum(Totals::dynamicJoules);
  }

  @Override
  public double seconds() {
    return sum(Totals::seconds);
  }

  @Override
  public double expectedEnergyJoules() {
    return sum(Totals::expectedEnergyJoules);
  }

  @Override
  public double expectedSeconds() {
    return sum(Totals::expectedSeconds);
  }

  @Override
  public double noiseSdJoules() {
    return chain.noiseSdJoules();
  }

  @Override
  public double noiseSdSeconds() {
    return chain.noiseSdSeconds();
  }

  @Override
  public double modelSdJoules() {
    return chain.modelSdJoules();
  }

  @Override
  public double modelSdSeconds() {
    return chain.modelSdSeconds();
  }

  @Override
  public SortedMap<String, Double> modelErrorJoules() {
    return chain.modelErrorJoules();
  }

  @Override
  public double biasBoundJoules(Confidence confidence) {
    // Only the first pass starts at the null context.
    Totals first = passes().findFirst().orElseThrow();
    return biasBoundFromAnyContextJoules(confidence)
        - first.biasBoundFromAnyContextJoules(confidence)
        + first.biasBoundJoules(confidence);
  }

  @Override
  public double biasBoundFromAnyContextJoules(Confidence confidence) {
    return sum(pass -> pass.biasBoundFromAnyContextJoules(confidence));
  }

  @Override
  public double peakPowerWatts() {
    return passes().mapToDouble(Totals::peakPowerWatts).max().orElse(0);
  }

  @Override
  public Map<String, Double> peakPowerWattsByDevice() {
    Map<String, Double> peaks = new LinkedHashMap<>();
    passes()
        .forEach(
            pass ->
                pass.peakPowerWattsByDevice()
                    .forEach((device, watts) -> peaks.merge(device, watts, Math::max)));
    return peaks;
  }

  @Override
  public long devices() {
    return passes().mapToLong(Totals::devices).max().orElse(0);
  }

  @Override
  public Signature signature() {
    return chain.signature();
  }
}
