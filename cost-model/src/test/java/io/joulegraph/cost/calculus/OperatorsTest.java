package io.joulegraph.cost.calculus;

import static io.joulegraph.cost.calculus.Term.acrossDevices;
import static io.joulegraph.cost.calculus.Term.overlap;
import static io.joulegraph.cost.calculus.Term.sequence;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.joulegraph.cost.BadInputException;
import java.util.Map;
import org.junit.jupiter.api.Test;

class OperatorsTest {
  static Term element(double watts, double seconds, double joules) {
    return Term.leaf("e", Signature.of(watts, seconds, joules));
  }

  @Test
  void attentionLayerDrawsStaticPowerOnceWhileOverlapped() {
    Term prefix = element(120, 1.55e-3, 1);
    Term compute = element(120, 2.77e-3, 1.5);
    Term allReduce = element(120, 2.77e-3, 0.3016);
    Totals layer = sequence(prefix, overlap(compute, allReduce)).totals();
    assertThat(layer.seconds()).isCloseTo(4.32e-3, within(1e-12));
    assertThat(layer.staticJoules()).isCloseTo(0.5184, within(1e-12));
    assertThat(layer.energyJoules()).isCloseTo(3.32, within(1e-12));
    Totals serial = sequence(prefix, compute, allReduce).totals();
    assertThat(serial.seconds()).isCloseTo(7.09e-3, within(1e-12));
    assertThat(serial.staticJoules()).isCloseTo(0.8508, within(1e-12));
  }

  @Test
  void sequenceAddsAndAveragesStaticPower() {
    Signature whole = sequence(element(50, 2, 30), element(70, 1, 10)).totals().signature();
    assertThat(whole.seconds()).isEqualTo(3);
    assertThat(whole.dynamicJoules()).isEqualTo(40);
    assertThat(whole.energyJoules()).isCloseTo(210, within(1e-9));
    assertThat(whole.staticWatts()).isCloseTo(56.667, within(1e-3));
  }

  @Test
  void overlapDrawsStaticPowerOnce() {
    Totals totals = overlap(element(50, 2, 30), element(50, 3, 10)).totals();
    assertThat(totals.seconds()).isEqualTo(3);
    assertThat(totals.energyJoules()).isEqualTo(50 * 3 + 30 + 10);
  }

  @Test
  void oneDeviceHasOneStaticPower() {
    assertThatThrownBy(() -> overlap(element(50, 2, 30), element(70, 3, 10)).totals())
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("one device has one static power");
  }

  @Test
  void theEarlierDeviceIdlesUntilTheLaterEnds() {
    Totals totals = acrossDevices(element(50, 2, 30), element(60, 3, 10)).totals();
    assertThat(totals.seconds()).isEqualTo(3);
    assertThat(totals.energyJoules()).isEqualTo(370);
    assertThat(totals.devices()).isEqualTo(2);
    Term deepIdle = element(50, 2, 30).on(Device.of("gpu", 5));
    assertThat(acrossDevices(deepIdle, element(60, 3, 10)).totals().energyJoules())
        .isEqualTo(130 + 5 + 190);
  }

  @Test
  void sequenceDoesNotDistributeOverEitherParallelOperator() {
    Term a = element(50, 1, 7);
    Term b = element(50, 2, 30);
    Term c = element(50, 3, 10);
    assertThat(sequence(a, overlap(b, c)).totals().energyJoules()).isEqualTo(247);
    assertThat(overlap(sequence(a, b), sequence(a, c)).totals().energyJoules()).isEqualTo(254);
    assertThat(sequence(a, acrossDevices(b, c)).totals().energyJoules()).isEqualTo(100 * 4 + 47);
    assertThat(acrossDevices(sequence(a, b), sequence(a, c)).totals().energyJoules())
        .isEqualTo(100 * 4 + 54);
  }

  @Test
  void devicesInSequenceAreHeldThroughout() {
    Term first = element(50, 1, 7).on(Device.of("a", 10));
    Term second = element(60, 2, 9).on(Device.of("b", 20).withReplicas(3));
    assertThat(sequence(first, second).totals().energyJoules())
        .isEqualTo(57 + 3 * 20 + 3 * 129 + 10 * 2);
    assertThatThrownBy(() -> acrossDevices(first, first).totals()).hasMessageContaining("'a'");
  }

  @Test
  void peakPowerFollowsEachOperator() {
    Term a = element(50, 2, 30);
    Term b = element(50, 1, 100);
    assertThat(sequence(a, b).totals().peakPowerWatts()).isEqualTo(50 + 100);
    assertThat(overlap(a, b).totals().peakPowerWatts()).isEqualTo(50 + 15 + 100);
    Totals across = acrossDevices(a, b.on(Device.of("gpu", 50).withReplicas(2))).totals();
    assertThat(across.peakPowerWatts()).isEqualTo(65 + 2 * 150);
    assertThat(across.peakPowerWattsByDevice()).isEqualTo(Map.of("device0", 65.0, "gpu", 150.0));
  }

  @Test
  void repeatsMultiplyAndDepthIsNoLimit() {
    Term one = element(50, 2, 30);
    assertThat(sequence(one.repeat(1_000_000_000_000L), one.repeat(0)).totals().energyJoules())
        .isEqualTo(130e12);
    Term deep = sequence();
    for (int i = 0; i < 50_000; i++) {
      deep = sequence(deep, one);
    }
    assertThat(deep.totals().energyJoules()).isEqualTo(130 * 50_000);
  }

  @Test
  void signaturesRefuseNegativeAndNonFiniteValues() {
    assertThatThrownBy(() -> Signature.of(50, -1, 0)).hasMessageContaining("time");
    assertThatThrownBy(() -> Signature.of(Double.NaN, 1, 0)).hasMessageContaining("static power");
  }
}
