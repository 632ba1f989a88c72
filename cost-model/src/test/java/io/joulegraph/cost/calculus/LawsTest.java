package io.joulegraph.cost.calculus;

import static io.joulegraph.cost.calculus.Term.acrossDevices;
import static io.joulegraph.cost.calculus.Term.overlap;
import static io.joulegraph.cost.calculus.Term.sequence;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.schedule.Schedule;
import java.util.List;
import java.util.Random;
import java.util.function.BinaryOperator;
import org.junit.jupiter.api.Test;

class LawsTest {
  private static final int CASES = 300;
  private static final List<BinaryOperator<Term>> OPERATORS =
      List.of((a, b) -> sequence(a, b), (a, b) -> overlap(a, b), (a, b) -> acrossDevices(a, b));

  private final Random random = new Random(7);
  private int devices;

  private Term leaf(double watts) {
    double seconds = 0.1 + random.nextDouble();
    return Term.leaf(
        "e",
        Signature.of(watts, seconds, 100 * random.nextDouble())
            .withNoise(0.05 * seconds, 2)
            .withModelError(
                List.of(
                    new Sensitivity("f" + random.nextInt(2), 0, 0.03 * seconds, 1),
                    new Sensitivity("static", 0.02 * watts, 0, 0))));
  }

  /** A term for one device at one static power. */
  private Term level(int depth, double watts) {
    return switch (depth == 0 ? 0 : random.nextInt(6)) {
      case 0 -> leaf(watts);
      case 1 -> level(depth - 1, watts).repeat(1 + random.nextInt(3));
      case 2 ->
          sequence(Term.idle(watts, random.nextDouble()), level(depth - 1, watts)).named("late");
      case 3 -> sequence(level(depth - 1, watts), level(depth - 1, watts));
      default -> overlap(level(depth - 1, watts), level(depth - 1, watts));
    };
  }

  private Term any(int depth) {
    return switch (depth == 0 ? 0 : random.nextInt(5)) {
      case 0 -> level(2, 40 + 10 * random.nextInt(3));
      case 1 -> level(2, 50).on(Device.of("gpu" + devices++, random.nextInt(50)));
      case 2 -> sequence(any(depth - 1), any(depth - 1), any(depth - 1));
      default -> acrossDevices(any(depth - 1), any(depth - 1));
    };
  }

  private static void assertSameCost(Totals actual, Totals expected) {
    assertThat(actual.seconds()).isCloseTo(expected.seconds(), withinPercentage(1e-8));
    assertThat(actual.energyJoules()).isCloseTo(expected.energyJoules(), withinPercentage(1e-8));
  }

  @Test
  void everyOperatorCommutesAndAssociatesWithoutContext() {
    for (int i = 0; i < CASES; i++) {
      Term a = level(3, 50);
      Term b = level(3, i % 3 == 1 ? 50 : 60);
      Term c = level(3, i % 3 == 1 ? 50 : 70);
      BinaryOperator<Term> operator = OPERATORS.get(i % 3);
      Totals forwards = operator.apply(a, b).totals();
      Totals backwards = operator.apply(b, a).totals();
      assertSameCost(forwards, backwards);
      assertThat(forwards.noiseSdJoules())
          .isCloseTo(backwards.noiseSdJoules(), withinPercentage(1e-8));
      assertSameCost(
          operator.apply(operator.apply(a, b), c).totals(),
          operator.apply(a, operator.apply(b, c)).totals());
    }
  }

  @Test
  void everyCompositionIsAnElement() {
    for (int i = 0; i < CASES; i++) {
      Totals whole = any(3).totals();
      Totals summary = Term.leaf("whole", whole.signature()).totals();
      assertSameCost(summary, whole);
      assertThat(summary.noiseSdJoules()).isCloseTo(whole.noiseSdJoules(), withinPercentage(1e-6));
      assertThat(summary.modelSdJoules()).isCloseTo(whole.modelSdJoules(), withinPercentage(1e-6));
    }
  }

  @Test
  void raisingAComponentNeverLowersTheTotal() {
    for (int i = 0; i < CASES; i++) {
      Term term = acrossDevices(level(3, 50), level(3, 60).on(Device.of("gpu", 20)), leaf(70));
      Term raised =
          term.replaceLeaves(
              leaf -> {
                Signature old = leaf.signature();
                return random.nextInt(3) > 0
                    ? leaf
                    : Term.leaf(
                        "e",
                        Signature.of(
                            old.staticWatts() == 70 ? 75 : old.staticWatts(),
                            old.seconds() + random.nextInt(2) * random.nextDouble(),
                            old.dynamicJoules() + random.nextInt(2)));
              });
      assertThat(raised.totals().energyJoules())
          .isGreaterThanOrEqualTo(term.totals().energyJoules() - 1e-9);
    }
  }

  @Test
  void anUpperBoundRaisesEveryComponent() {
    Signature signature =
        Signature.of(50, 2, 30)
            .withNoise(0.3, 1)
            .withModelError(List.of(new Sensitivity("f", 1, 0.4, 0)));
    Term term = overlap(Term.leaf("a", signature), Term.idle(50, 1));
    Confidence twoDeviations = Confidence.chebyshev(0.75);
    assertThat(term.upperBound(twoDeviations).totals().energyJoules())
        .isCloseTo(52 * 3 + 32, within(1e-9));
    assertThat(Schedule.of(term).upperBound(twoDeviations).totals().energyJoules())
        .isCloseTo(52 * 3 + 32, within(1e-9));
  }

  @Test
  void aTermKeepsItsTimeAndEnergyThroughASchedule() {
    for (int i = 0; i < CASES; i++) {
      Term term = any(3);
      Schedule schedule = Schedule.of(term);
      assertSameCost(schedule.term().totals(), term.totals());
      assertSameCost(Schedule.of(schedule.term()).term().totals(), term.totals());
      assertThat(schedule.seconds()).isCloseTo(term.totals().seconds(), withinPercentage(1e-8));
    }
  }

  @Test
  void aTermItsScheduleAndTheirSamplesAgreeOnUncertainty() {
    for (int i = 0; i < 20; i++) {
      Term term = sequence(acrossDevices(level(2, 50), level(2, 60)), level(2, 50));
      Totals totals = term.totals();
      double deviation = Math.hypot(totals.noiseSdJoules(), totals.modelSdJoules());
      Schedule schedule = Schedule.of(term);
      assertThat(schedule.totals().noiseSdJoules())
          .isCloseTo(totals.noiseSdJoules(), withinPercentage(4));
      assertThat(schedule.totals().modelSdJoules())
          .isCloseTo(totals.modelSdJoules(), withinPercentage(4));
      for (Samples samples : List.of(term.sample(4000, i), schedule.sample(4000, i))) {
        assertThat(samples.meanJoules())
            .isCloseTo(totals.expectedEnergyJoules(), withinPercentage(0.5));
        assertThat(samples.sdJoules()).isCloseTo(deviation, withinPercentage(6));
      }
    }
  }

  @Test
  void samplesShowTheSkewOfAMaximum() {
    Term leaf = Term.leaf("e", Signature.of(1, 10, 0).withNoise(1, 0));
    // Both of two normals lie below 1.9545 deviations 95% of the time, and below 0.5450 half of it.
    for (Term term :
        List.of(acrossDevices(leaf, leaf), leaf.on(Device.of("gpu", 1).withReplicas(2)))) {
      Samples samples = term.sample(40_000, 1);
      assertThat(samples.quantileSeconds(0.95)).isCloseTo(11.9545, within(0.03));
      assertThat(samples.quantileJoules(0.5)).isCloseTo(2 * 10.5450, within(0.04));
      assertThat(term.sample(40_000, 1).meanJoules()).isEqualTo(samples.meanJoules());
    }
  }

  @Test
  void aFormulaBracketsWhereOperatorsMeet() {
    Term a = Term.leaf("a", Signature.of(1, 1, 1));
    Term layer =
        sequence(sequence(a, a), overlap(a, sequence(Term.idle(1, 0.0025), a))).named("layer");
    assertThat(
            acrossDevices(
                    layer.repeat(24).on(Device.of("gpu", 1).withReplicas(8)), sequence(layer, a))
                .formula())
        .isEqualTo(
            "gpu x8 [24 * layer] || (layer ; a)\nwhere layer = a ; a ; (a | (idle(2.5 ms) ; a))");
  }
}
