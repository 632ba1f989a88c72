package io.joulegraph.passes.internal.search.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.passes.internal.annotate.BudgetTerms;
import io.joulegraph.passes.internal.annotate.Gate;
import io.joulegraph.passes.internal.annotate.Limit;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.search.budget.LimitCheck.Outcome;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BudgetTest {
  @ParameterizedTest
  @CsvSource({
    "ENERGY,250mJ,0.25",
    "ENERGY,0.5 Wh,1800",
    "ENERGY,1kWh,3600000",
    "ENERGY,2 MJ,2000000",
    "ENERGY,2 mj,0.002",
    "ENERGY,1e3 joules,1000",
    "TIME,40 ms,0.04",
    "TIME,40MS,0.04",
    "TIME,5\u00b5s,0.000005",
    "TIME,2min,120",
    "POWER,1.2kW,1200",
    "INCREASE,5 %,0.05"
  })
  void amountsReadAsPeopleTypeThem(Quantity quantity, String text, double value) {
    assertThat(quantity.parse(text)).isEqualTo(value);
  }

  @ParameterizedTest
  @ValueSource(strings = {"40", "40ms", "2,5J", "-1J", "J", "1e999J", "1..2J", ""})
  void anAmountInDoubtIsRefused(String text) {
    assertThatThrownBy(() -> Quantity.ENERGY.parse(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("250mJ");
  }

  @ParameterizedTest
  @CsvSource({
    "12,false,PASS",
    "11.9,false,UNDECIDED",
    "8,false,UNDECIDED",
    "7.9,false,FAIL",
    "100,true,UNDECIDED",
    "7.9,true,FAIL"
  })
  void theIntervalDecidesAndALowerBoundNeverPasses(double limit, boolean partial, Outcome outcome) {
    assertThat(
            new LimitCheck("energy", Quantity.ENERGY, 10, new Interval(8, 12), limit, partial)
                .outcome())
        .isEqualTo(outcome);
  }

  @ParameterizedTest
  @CsvSource({
    "24GB, 24000000000",
    "24 gb, 24000000000",
    "1.5GiB, 1610612736",
    "512mb, 512000000",
    "7B, 7"
  })
  void memoryHasDecimalAndBinaryUnits(String text, double bytes) {
    assertThat(Quantity.MEMORY.parse(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource({"10, false, PASS", "9.99, false, FAIL", "11, true, UNDECIDED", "9, true, FAIL"})
  void theExpectedGateIgnoresTheIntervalButNotUnpricedNodes(
      double limit, boolean partial, LimitCheck.Outcome outcome) {
    assertThat(
            new LimitCheck(
                    "energy",
                    Quantity.ENERGY,
                    10,
                    new Interval(8, 12),
                    limit,
                    partial,
                    Gate.EXPECTED)
                .outcome())
        .isEqualTo(outcome);
  }

  @Test
  void aLimitSurvivesItsStoredFormAndAGivenOneReplacesIt() {
    Limit layers = Limit.ofLine("energy of encoder/layer.* <= 300 mJ");
    assertThat(layers)
        .isEqualTo(new Limit(Quantity.ENERGY, "300 mJ", "encoder/layer.*"))
        .isEqualTo(Limit.ofLine(layers.line()));
    assertThat(
            new BudgetTerms(List.of(Limit.ofLine("energy <= 2J")), Optional.empty())
                .over(
                    new BudgetTerms(
                        List.of(Limit.ofLine("energy <= 1J"), layers), Optional.empty()))
                .limits())
        .extracting(Limit::value)
        .containsExactly(2.0, 0.3);
  }
}
