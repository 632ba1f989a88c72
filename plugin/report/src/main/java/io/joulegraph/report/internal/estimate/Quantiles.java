package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Section;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Simulated runs, as results show them. */
public record Quantiles(String ofWhat, Samples samples, long seed) implements Section {
  private static final List<Double> SHARES = List.of(0.01, 0.025, 0.05, 0.5, 0.95, 0.975, 0.99);

  @Override
  public String text() {
    TextTable table = new TextTable("l" + "r".repeat(SHARES.size())).row();
    row(table, samples.count() + " samples" + ofWhat, Units::level);
    row(table, "  energy", share -> Units.joules(samples.quantileJoules(share)));
    row(table, "  time", share -> Units.seconds(samples.quantileSeconds(share)));
    return table.toString();
  }

  private static void row(TextTable table, String heading, Function<Double, String> cell) {
    table.row(Stream.concat(Stream.of(heading), SHARES.stream().map(cell)).toArray());
  }

  @Override
  public void json(Json json) {
    json.begin("samples").put("count", samples.count()).put("seed", seed);
    json.put("mean_j", samples.meanJoules()).put("sd_j", samples.sdJoules());
    json.objects(
        "quantiles",
        SHARES,
        share ->
            json.put("share", share)
                .put("energy_j", samples.quantileJoules(share))
                .put("time_s", samples.quantileSeconds(share)));
    json.end();
  }
}
