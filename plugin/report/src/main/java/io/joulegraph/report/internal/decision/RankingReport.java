package io.joulegraph.report.internal.decision;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.passes.internal.search.rank.Ranking;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.Comparator;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;

/** The parts that every ranking command's result shares. */
public record RankingReport<T>(Ranking<T> ranking) {
  /** The first rows of the ranking, and how many choices it leaves out. */
  public String text(int most) {
    TextTable table =
        new TextTable("nrrrll")
            .row(
                "",
                "energy",
                "time",
                "saving",
                Units.plain(100 * ranking.confidence().level()) + "% interval",
                "verdict");
    for (T choice : ranking.best().subList(0, Math.min(most, ranking.best().size()))) {
      Alternative each = ranking.alternative().apply(choice);
      Interval interval = interval(each);
      boolean same = interval.low() == 0 && interval.high() == 0;
      DoubleFunction<String> saved = Units.supportedBy(each.saving().joules(), interval, "J");
      table.row(
          each.name(),
          Units.joules(each.energyJoules()),
          Units.seconds(each.seconds()),
          same ? "" : saved.apply(each.saving().joules()),
          same ? "" : saved.apply(interval.low()) + " to " + saved.apply(interval.high()),
          same ? "baseline" : UserText.spelling(each.verdict()));
    }
    int more = ranking.best().size() - most;
    return (ranking.best().isEmpty() ? "" : table.toString())
        + (more > 0 ? more + " more, which --format json lists\n" : "")
        + tooSlow();
  }

  private String tooSlow() {
    return ranking.tooSlow().stream()
        .map(ranking.alternative())
        .min(Comparator.comparingDouble(Alternative::seconds))
        .map(
            fastest ->
                ranking.tooSlow().size()
                    + " over the time limit; the fastest of them, "
                    + UserText.printable(fastest.name())
                    + ", takes "
                    + Units.seconds(fastest.seconds())
                    + "\n")
        .orElse("");
  }

  /**
   * Writes {@code alternatives} and {@code too_slow}; {@code more} adds a command's own members to
   * each.
   */
  public Json json(Json json, Consumer<T> more) {
    Consumer<T> members =
        choice -> {
          Alternative each = ranking.alternative().apply(choice);
          json.put("name", each.name())
              .put("energy_j", each.energyJoules())
              .put("time_s", each.seconds())
              .put("saving_j", each.saving().joules())
              .put("saving_interval_j", interval(each))
              .put("verdict", UserText.spelling(each.verdict()));
          more.accept(choice);
        };
    return json.objects("alternatives", ranking.best(), members)
        .objects("too_slow", ranking.tooSlow(), members);
  }

  public void csv(Csv csv) {
    csv.row("name", "energy_j", "time_s", "saving_j", "saving_low_j", "saving_high_j", "verdict");
    for (T choice : ranking.best()) {
      Alternative each = ranking.alternative().apply(choice);
      csv.row(
          each.name(),
          each.energyJoules(),
          each.seconds(),
          each.saving().joules(),
          interval(each).low(),
          interval(each).high(),
          UserText.spelling(each.verdict()));
    }
  }

  private Interval interval(Alternative alternative) {
    return alternative.saving().intervalJoules(ranking.confidence());
  }
}
