package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.Section;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.OptionalDouble;

/**
 * What 1,000 queries take, at the user's rates. A query is one sample of the batch.
 *
 * @param queries how many the totals serve
 */
public record RatesSection(
    ReportSubject subject, long queries, OptionalDouble pricePerKwh, OptionalDouble gramsCo2PerKwh)
    implements Section {
  private static final double JOULES_PER_WATT_HOUR = 3600;

  @Override
  public String text() {
    String bound = subject.estimate().orElseThrow().isPartial() ? "at least " : "";
    String scope = queries + " at a time; GPUs alone, without hosts or cooling";
    TextTable table = TextTable.below("ll", "Per 1,000 queries" + subject.ofWhat(), scope);
    table.row("  energy", bound + Units.within(wattHours(), interval(), "Wh"));
    pricePerKwh.ifPresent(rate -> table.row("  cost", bound + amount(rate, "")));
    gramsCo2PerKwh.ifPresent(rate -> table.row("  CO2", bound + amount(rate, " g")));
    return table.toString();
  }

  private String amount(double ratePerKwh, String unit) {
    String rounded = new BigDecimal(at(ratePerKwh)).round(new MathContext(2)).toPlainString();
    return rounded + unit + " at " + Units.plain(ratePerKwh) + unit + " per kWh";
  }

  @Override
  public void json(Json json) {
    json.begin("per_1000_queries").put("queries_at_a_time", queries);
    json.put("energy_wh", wattHours()).put("interval_wh", interval());
    pricePerKwh.ifPresent(rate -> json.put("cost", at(rate)));
    gramsCo2PerKwh.ifPresent(rate -> json.put("co2_g", at(rate)));
    json.end();
  }

  private double at(double ratePerKwh) {
    return wattHours() / 1000 * ratePerKwh;
  }

  private double wattHours() {
    return scaled(subject.totals().energyJoules());
  }

  private Interval interval() {
    Interval joules =
        subject.totals().intervalJoules(subject.estimate().orElseThrow().confidence());
    return new Interval(scaled(joules.low()), scaled(joules.high()));
  }

  private double scaled(double joules) {
    return joules / (double) queries * 1000 / JOULES_PER_WATT_HOUR;
  }
}
