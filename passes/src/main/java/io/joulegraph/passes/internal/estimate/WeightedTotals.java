package io.joulegraph.passes.internal.estimate;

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
 * The totals of executions in sequence, from those of each. They share model error, but not noise.
 */
public final class WeightedTotals implements Totals {
  private final List<Weighted<Totals>> runs;
  private final Totals chain;

  private WeightedTotals(List<Weighted<Totals>> runs) {
    this.runs = runs;
    chain = term(runs).totals();
  }

  public static Totals of(List<Weighted<Totals>> runs) {
    return Weighted.isSingleRun(runs) ? runs.get(0).value() : new WeightedTotals(runs);
  }

  /** Each execution as one element, which carries its noise and its model error. */
  public static Term term(List<Weighted<Totals>> runs) {
    return new Term.Sequence(
        runs.stream()
            .<Term>map(run -> Term.leaf("execution", run.value().signature()).repeat(run.count()))
            .toList());
  }

  private double sum(ToDoubleFunction<Totals> figure) {
    return Weighted.sum(runs, figure);
  }

  private Stream<Totals> executions() {
    return runs.stream().map(Weighted::value);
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
    // Only the first execution starts at the null context.
    Totals first = executions().findFirst().orElseThrow();
    return biasBoundFromAnyContextJoules(confidence)
        - first.biasBoundFromAnyContextJoules(confidence)
        + first.biasBoundJoules(confidence);
  }

  @Override
  public double biasBoundFromAnyContextJoules(Confidence confidence) {
    return sum(each -> each.biasBoundFromAnyContextJoules(confidence));
  }

  @Override
  public double peakPowerWatts() {
    return executions().mapToDouble(Totals::peakPowerWatts).max().orElse(0);
  }

  @Override
  public Map<String, Double> peakPowerWattsByDevice() {
    Map<String, Double> peaks = new LinkedHashMap<>();
    executions()
        .forEach(
            each ->
                each.peakPowerWattsByDevice()
                    .forEach((device, watts) -> peaks.merge(device, watts, Math::max)));
    return peaks;
  }

  @Override
  public long devices() {
    return executions().mapToLong(Totals::devices).max().orElse(0);
  }

  @Override
  public Signature signature() {
    return chain.signature();
  }
}
