package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * The paper's test of whether a change of context matters to an element. Each term is the most that
 * one component can move the energy, so changes that cancel in the total still count.
 *
 * @param staticJoules Δs·T
 * @param timeJoules ΔT·s
 * @param crossJoules Δs·ΔT
 * @param dynamicJoules Δd
 * @param toleranceJoules c·σ of the element's energy from run to run, and at least 0.1% of that
 *     energy
 */
public record Insensitivity(
    double staticJoules,
    double timeJoules,
    double crossJoules,
    double dynamicJoules,
    double toleranceJoules) {
  /** No meter tells apart energies closer than this share, whatever noise a signature states. */
  private static final double RESOLUTION = 1e-3;

  /** From a reference, which gives the multipliers, to the same element in another context. */
  public static Insensitivity between(Signature reference, Signature other, Confidence confidence) {
    double watts = Math.abs(other.staticWatts() - reference.staticWatts());
    double seconds = Math.abs(other.seconds() - reference.seconds());
    return new Insensitivity(
        watts * reference.seconds(),
        seconds * reference.staticWatts(),
        watts * seconds,
        Math.abs(other.dynamicJoules() - reference.dynamicJoules()),
        Math.max(
            confidence.multiplier() * Math.sqrt(reference.noiseVariance()),
            RESOLUTION * reference.energyJoules()));
  }

  /** History-insensitivity: the worst of all pairs of an element's signatures in isolation. */
  public static Insensitivity ofHistory(List<Signature> byEntryContext, Confidence confidence) {
    return worst(
        byEntryContext.stream().map(each -> ofInterference(each, byEntryContext, confidence)));
  }

  /** Interference-insensitivity at one entry context: the worst of the runs in company. */
  public static Insensitivity ofInterference(
      Signature alone, List<Signature> inCompany, Confidence confidence) {
    return worst(inCompany.stream().map(each -> between(alone, each, confidence)));
  }

  static Insensitivity worst(Stream<Insensitivity> tests) {
    return tests
        .max(Comparator.comparingDouble(test -> test.shiftJoules() - test.toleranceJoules))
        .orElse(new Insensitivity(0, 0, 0, 0, 0));
  }

  /** The test's left side. */
  public double shiftJoules() {
    return staticJoules + timeJoules + crossJoules + dynamicJoules;
  }

  public boolean holds() {
    return shiftJoules() <= toleranceJoules;
  }
}
