package io.joulegraph.cost.calculus;

import static io.joulegraph.cost.calculus.Confidence.DEFAULT;
import static io.joulegraph.cost.calculus.Term.acrossDevices;
import static io.joulegraph.cost.calculus.Term.overlap;
import static io.joulegraph.cost.calculus.Term.sequence;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

class UncertaintyTest {
  private static final Term FIRST = noisy(50, 2, 0.1, 0.3);
  private static final Term SECOND = noisy(50, 2, 0.1, 0.4);

  private static Term noisy(double watts, double seconds, double timeSd, double dynamicSd) {
    return Term.leaf("e", Signature.of(watts, seconds, 30).withNoise(timeSd, dynamicSd));
  }

  private static Term erring(double seconds, double joules, Sensitivity... error) {
    return Term.leaf("e", Signature.of(50, seconds, joules).withModelError(List.of(error)));
  }

  @Test
  void noiseFollowsThePapersRules() {
    assertThat(FIRST.totals().noiseSdJoules()).isCloseTo(5.008992, within(1e-6));
    assertThat(SECOND.totals().noiseSdJoules()).isCloseTo(5.015974, within(1e-6));
    assertThat(sequence(FIRST, SECOND).totals().noiseSdJoules()).isCloseTo(7.088723, within(1e-6));
    Totals together = overlap(FIRST, SECOND).totals();
    assertThat(together.expectedSeconds()).isCloseTo(2.056419, within(1e-6));
    assertThat(Math.pow(together.noiseSdSeconds(), 2)).isCloseTo(0.00681690, within(1e-8));
    assertThat(together.noiseSdJoules()).isCloseTo(4.158395, within(1e-6));
    assertThat(together.expectedEnergyJoules()).isCloseTo(50 * 2.056419 + 60, within(1e-4));
    assertThat(acrossDevices(FIRST, noisy(60, 2, 0.1, 0.4)).totals().noiseSdJoules())
        .isCloseTo(9.095851, within(1e-6));
  }

  @Test
  void aSharedAncestorKeepsItsWholeJitter() {
    Term exact = noisy(50, 1, 0, 0);
    assertThat(
            sequence(noisy(50, 1, 0.1, 0), acrossDevices(exact, exact)).totals().noiseSdSeconds())
        .isCloseTo(0.1, within(1e-12));
  }

  @Test
  void replicasWaitForTheSlowest() {
    Totals two = FIRST.on(Device.of("gpu", 50).withReplicas(2)).totals();
    assertThat(two.expectedSeconds()).isCloseTo(2.056419, within(1e-6));
    assertThat(two.noiseSdJoules())
        .isCloseTo(Math.sqrt(100 * 100 * 0.00681690 + 2 * 0.09), within(1e-5));
    // Tabulated: the greatest of 1,000 standard normals has mean 3.24144.
    assertThat(FIRST.on(Device.of("gpu", 50).withReplicas(1000)).totals().expectedSeconds())
        .isCloseTo(2.324144, within(1e-6));
  }

  @Test
  void manyEqualDevicesHaveTheSpreadOfTheirMaximum() {
    // Tabulated: the greatest of 10 standard normals has mean 1.53875 and variance 0.34434.
    Totals ten = new Term.AcrossDevices(Collections.nCopies(10, FIRST)).totals();
    assertThat(ten.expectedSeconds()).isCloseTo(2.153875, within(1e-6));
    assertThat(ten.noiseSdSeconds()).isCloseTo(0.1 * Math.sqrt(0.34434), within(1e-6));
  }

  @Test
  void biasBoundCountsSubstitutions() {
    Totals chain = sequence(FIRST, SECOND).totals();
    assertThat(chain.biasBoundJoules(DEFAULT)).isCloseTo(9.831129, within(1e-6));
    assertThat(chain.biasBoundFromAnyContextJoules(DEFAULT)).isCloseTo(19.648573, within(1e-6));
    Totals nested = overlap(overlap(FIRST, SECOND), overlap(FIRST, SECOND)).totals();
    assertThat(nested.biasBoundFromAnyContextJoules(DEFAULT))
        .isCloseTo(4 * 19.648573, within(1e-5));
    assertThat(acrossDevices(FIRST, SECOND).totals().biasBoundJoules(DEFAULT))
        .isCloseTo(19.648573, within(1e-6));
    assertThat(SECOND.repeat(11).totals().biasBoundJoules(DEFAULT))
        .isCloseTo(98.31129, within(1e-5));
  }

  @Test
  void paddingAddsTheIdleElementAndThePowerRatio() {
    assertThat(
            acrossDevices(FIRST, noisy(60, 3, 0.2, 0.4))
                .totals()
                .biasBoundFromAnyContextJoules(DEFAULT))
        .isCloseTo(149.747327, within(1e-6));
  }

  @Test
  void aLeafCharacterisedInContextAddsNoBias() {
    Term known = new Term.Leaf("e", ((Term.Leaf) SECOND).signature(), true);
    assertThat(sequence(FIRST, known).totals().biasBoundJoules(DEFAULT)).isZero();
  }

  @Test
  void modelErrorGrowsWithTheCountAndNoiseWithItsRoot() {
    assertThat(erring(2, 30, new Sensitivity("f", 1, 0.1, 3)).repeat(100).totals().modelSdJoules())
        .isCloseTo(100 * (2 + 5 + 3), within(1e-9));
    assertThat(FIRST.repeat(100).totals().noiseSdJoules()).isCloseTo(50.08992, within(1e-5));
  }

  @Test
  void modelErrorPassesThroughTheLongerBranch() {
    Term hidden = erring(1, 0, new Sensitivity("link", 0, 0.1, 0));
    Term longer = erring(5, 0, new Sensitivity("gemm", 0, 0.2, 0));
    assertThat(overlap(hidden, longer).totals().modelSdJoules()).isCloseTo(50 * 0.2, within(1e-9));
    Term rival = erring(1, 0, new Sensitivity("gemm", 0, 0.1, 0));
    assertThat(overlap(hidden, rival).totals().modelSdSeconds())
        .isCloseTo(Math.sqrt(0.00681690), within(1e-7));
  }

  @Test
  void sharedErrorCancelsInASavingButNotBetweenIntervals() {
    Totals before = erring(0, 100, new Sensitivity("f", 0, 0, 15)).totals();
    Totals after = erring(0, 97, new Sensitivity("f", 0, 0, 14.55)).totals();
    Saving saving = after.savingOver(before);
    assertThat(saving.joules()).isEqualTo(3);
    assertThat(saving.intervalJoules(DEFAULT).low()).isCloseTo(3 - 1.959964 * 0.45, within(1e-6));
    assertThat(saving.verdict(DEFAULT)).isEqualTo(Verdict.BETTER);
    assertThat(before.savingOver(after).verdict(DEFAULT)).isEqualTo(Verdict.WORSE);
    assertThat(before.savingOver(before).verdict(DEFAULT)).isEqualTo(Verdict.UNDECIDED);
    assertThat(after.compareBySeparation(before, DEFAULT)).isEqualTo(Verdict.UNDECIDED);
    assertThat(erring(0, 70).totals().compareBySeparation(before, DEFAULT))
        .isEqualTo(Verdict.BETTER);
  }

  @Test
  void intervalsForOneRunForAMeanAndWithoutADistribution() {
    Totals totals =
        Term.leaf(
                "e",
                Signature.of(0, 1, 100)
                    .withNoise(0, 8)
                    .withModelError(List.of(new Sensitivity("f", 0, 0, 3))))
            .totals();
    assertThat(totals.intervalJoules(DEFAULT).high())
        .isCloseTo(100 + 1.959964 * Math.sqrt(73), within(1e-5));
    assertThat(totals.intervalJoules(DEFAULT, 4).high())
        .isCloseTo(100 + 1.959964 * 5, within(1e-5));
    assertThat(totals.intervalJoules(Confidence.chebyshev(0.75), 4).low())
        .isCloseTo(100 - 2 * 5, within(1e-9));
    assertThat(totals.intervalJoules(Confidence.chebyshev(0.9999)).low()).isZero();
  }
}
