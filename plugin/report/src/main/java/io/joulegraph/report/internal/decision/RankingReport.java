package io.joulegraph.report.internal.decision;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.passes.internal.search.rank.Ranking;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;

/** The parts that every ranking command's result shares. */
public record RankingReport<T>(Ranking<T> ranking) {
  /** The first rows of the ranking, and how many choices it leaves out. */
  public String text(int most) {
    String level = Units.level(ranking.confidence().level()) + " interval";
    TextTable table = new TextTable("nrrrll").row("", "energy", "time", "saving", level, "verdict");
    // Where nothing fits, the result's first lines have said so, and the rows compare as if they
    // did.
    boolean someFit =
        ranking.winner().map(ranking.alternative()).filter(Alternative::fits).isPresent();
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
          someFit && !each.fits()
              ? "does not fit" + (same ? "; baseline" : "")
              : same ? "baseline" : UserText.spelling(each.verdict()));
    }
    int more = ranking.best().size() - most;
    return (ranking.best().isEmpty() ? "" : table.toString())
        + (more > 0 ? more + " more, which --format json lists\n" : "")
        + tooSlow();
  }

  private String tooSlow() {
    List<Alternative> slow = ranking.tooSlow().stream().map(ranking.alternative()).toList();
    if (slow.isEmpty()) {
      return "";
    }
    Alternative fastest = Collections.min(slow, Comparator.comparingDouble(Alternative::seconds));
    return "%s over the time limit; the fastest of them, %s, takes %s\n"
        .formatted(
            slow.size(), UserText.printable(fastest.name()), Units.seconds(fastest.seconds()));
  }

  /**
   * Writes {@code alternatives}, {@code too_slow} and any {@code too_large}; {@code more} adds a
   * command's own members to each.
   */
  public Json json(Json json, Consumer<T> more) {
    Columns<Alternative> columns =
        columns()
            .add("saving_interval_j", this::interval)
            .add("verdict", Alternative::verdict)
            .add("fits", Alternative::fits);
    Consumer<T> common = choice -> columns.json(json, ranking.alternative().apply(choice));
    json.objects("alternatives", ranking.best(), common.andThen(more));
    if (!ranking.tooLarge().isEmpty()) {
      json.objects("too_large", ranking.tooLarge(), common.andThen(more));
    }
    return json.objects("too_slow", ranking.tooSlow(), common.andThen(more));
  }

  public void csv(Csv csv) {
    columns()
        .add("saving_low_j", each -> interval(each).low())
        .add("saving_high_j", each -> interval(each).high())
        .add("verdict", Alternative::verdict)
        .csv(csv, ranking.best().stream().map(ranking.alternative()).toList(), Alternative::fits);
  }

  private static Columns<Alternative> columns() {
    return new Columns<Alternative>()
        .add("name", Alternative::name)
        .add("energy_j", Alternative::energyJoules)
        .add("time_s", Alternative::seconds)
        .add("saving_j", each -> each.saving().joules());
  }

  private Interval interval(Alternative alternative) {
    return alternative.saving().intervalJoules(ranking.confidence());
  }
}
