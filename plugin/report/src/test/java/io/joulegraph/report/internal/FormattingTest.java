package io.joulegraph.report.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.calculus.Interval;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;

class FormattingTest {
  @Test
  void aValueAndItsIntervalEndAtOneDecimalPlace() {
    assertThat(Units.within(0.0873, new Interval(0.0698, 0.1048), "s"))
        .isEqualTo("87 ms  (70 ms to 105 ms)");
    assertThat(Units.within(8.32, new Interval(0.961, 15.68), "J"))
        .isEqualTo("8.3 J  (1.0 J to 15.7 J)");
    assertThat(Units.within(0.0473, new Interval(-0.059, 0.154), "J"))
        .isEqualTo("50 mJ  (-60 mJ to 150 mJ)");
  }

  @Test
  void rowsGetAFourthDigitOnlyWhereThreeWouldRepeat() {
    assertThat(Units.apart(List.of(25.171, 24.829), "J", 3).apply(25.171)).isEqualTo("25.2 J");
    assertThat(Units.apart(List.of(25.171, 25.209), "J", 3).apply(25.171)).isEqualTo("25.17 J");
  }

  @Test
  void quantitiesTakeThePrefixThatSuitsThem() {
    assertThat(Units.joules(0.0123456)).isEqualTo("12.3 mJ");
    assertThat(Units.joules(999.7)).isEqualTo("1.00 kJ");
    assertThat(Units.seconds(2.5e-6)).isEqualTo("2.50 us");
    assertThat(Units.seconds(12345)).isEqualTo("12300 s");
    assertThat(Units.watts(0)).isEqualTo("0 W");
  }

  @Test
  void aWideIntervalTakesDigitsAway() {
    assertThat(Units.within(8.4321, new Interval(7.1, 9.7642), "J"))
        .isEqualTo("8.4 J  (7.1 J to 9.8 J)");
    assertThat(Units.within(8.4321, new Interval(8.4, 8.4642), "J"))
        .isEqualTo("8.432 J  (8.400 J to 8.464 J)");
  }

  @Test
  void aCsvCellIsNeverAFormula() {
    StringWriter out = new StringWriter();
    new Csv(new PrintWriter(out), true).row("=SUM(A1)", " @x", "a,\"b\"", "two\nlines", -1.5, 7L);
    assertThat(out).hasToString("'=SUM(A1),' @x,\"a,\"\"b\"\"\",two\\nlines,-1.5,7\n");
  }

  @Test
  void tablesAlignAndDisarmControlCharacters() {
    assertThat(new TextTable("nr").row("\u001b[2J", 1).row("b", 100))
        .hasToString("\\u001b[2J    1\nb          100\n");
  }
}
