package io.joulegraph.report.internal.decision;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.search.frontier.FrontierPoint;
import io.joulegraph.passes.internal.search.frontier.Lever;
import io.joulegraph.passes.internal.search.frontier.OperatingFrontier;
import io.joulegraph.passes.internal.search.frontier.RatedPoint;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The result of {@code frontier}. */
public record FrontierReport(OperatingFrontier frontier) implements ResultWriter {
  private static final int ROWS = 16;
  private static final int CHOICES_LISTED = 12;

  @Override
  public String text() {
    FrontierPoint baseline = frontier.baseline();
    int points = frontier.points().size();
    String summary = UserText.printable(baseline.summary());
    return title()
        + "As given: %s in %s"
            .formatted(Units.joules(baseline.joules()), Units.seconds(baseline.seconds()))
        + (summary.isEmpty() ? "" : " (" + summary + ")")
        + "\n\n%s\n%s".formatted(table(), Units.count(points, "point"))
        + (points > ROWS ? " (--format json or csv lists all). " : ". ")
        + closeness()
        + (frontier.cutShort()
            ? "The time limit ended the search early; a longer one finds more.\n"
            : "")
        + frontier.chosen().map(this::chosen).orElse("")
        + TextTable.list("Assumed", frontier.assumptions());
  }

  private String title() {
    String levers = frontier.levers().stream().map(Lever::label).collect(Collectors.joining(", "));
    int unpriced = frontier.unpriced().size();
    String warning =
        "LOWER BOUND: %s %s left out; see 'joulegraph estimate'.\n"
            .formatted(Units.count(unpriced, "unpriced node"), unpriced == 1 ? "is" : "are");
    return UserText.printable(frontier.subject())
        + (levers.isEmpty() ? "" : ", varying " + levers)
        + (frontier.perSample() ? ", per sample" : "")
        + "\n"
        + fit().map(MemoryFit::line).orElse("")
        + (unpriced == 0 ? "" : warning);
  }

  private String closeness() {
    if (frontier.exact()) {
      return "No other choice is both as fast and cheaper.\n";
    }
    double percent = Math.ceil(1e4 * frontier.widestGap()) / 100;
    return frontier.widestGap() == 1
        ? "No lower bound is known.\n"
        : String.format(Locale.ROOT, "Each is within %.2f%% of a lower bound.\n", percent);
  }

  private String table() {
    List<RatedPoint> points = frontier.points();
    boolean uncertain =
        points.stream()
            .anyMatch(each -> each.intervalJoules().high() > each.intervalJoules().low());
    String interval = uncertain ? Units.level(frontier.confidence().level()) + " interval" : "";
    TextTable table =
        new TextTable("lrrrlll")
            .row("", "time", "energy", "saving", interval, "verdict", "choices");
    Set<Integer> shown = new TreeSet<>();
    IntStream.range(0, ROWS)
        .forEach(row -> shown.add((int) Math.round(row * (points.size() - 1.0) / (ROWS - 1))));
    int chosen = frontier.chosen().map(points::indexOf).orElse(-1);
    frontier.chosen().ifPresent(any -> shown.add(chosen));
    List<FrontierPoint> rows = shown.stream().map(i -> points.get(i).point()).toList();
    // Figures with no interval are exact. Others get only the digits that tell the rows apart.
    int fewest = uncertain ? 3 : Units.MOST_DIGITS;
    DoubleFunction<String> time =
        Units.apart(rows.stream().map(FrontierPoint::seconds).toList(), "s", fewest);
    DoubleFunction<String> energy =
        Units.apart(rows.stream().map(FrontierPoint::joules).toList(), "J", fewest);
    for (int i : shown) {
      RatedPoint each = points.get(i);
      Interval saved = each.savedShare();
      boolean asGiven = each.point().isSameAs(frontier.baseline());
      String range = Units.percent(saved.low(), 1) + " to " + Units.percent(saved.high(), 1);
      table.row(
          i == chosen ? ">" : "",
          time.apply(each.point().seconds()),
          energy.apply(each.point().joules()),
          Units.percent(each.saving().joules(), frontier.baseline().joules()),
          uncertain && !asGiven ? range : "",
          asGiven ? "as given" : verdict(each),
          each.point().summary());
    }
    return table.toString();
  }

  private String chosen(RatedPoint chosen) {
    FrontierPoint point = chosen.point();
    TextTable table =
        new TextTable("lnl")
            .row("", "energy", Units.within(point.joules(), chosen.intervalJoules(), "J"))
            .row("", "time", Units.within(point.seconds(), chosen.intervalSeconds(), "s"));
    if (frontier.perSample()) {
      String joules = Units.joules(point.joules() * point.samples());
      table.row(
          "", "whole pass", joules + " in " + Units.seconds(point.seconds() * point.samples()));
    }
    Map<String, String> choices = point.choices().get();
    choices.entrySet().stream()
        .limit(CHOICES_LISTED)
        .forEach(choice -> table.row("", choice.getKey(), choice.getValue()));
    int more = choices.size() - CHOICES_LISTED;
    boolean surely =
        frontier.goal().admits(chosen.intervalSeconds().high(), chosen.intervalJoules().high());
    return "\nChosen\n"
        + table
        + (more > 0 ? "  " + more + " more, which --output writes\n" : "")
        + (surely ? "" : "Its estimate meets the limit, but its interval reaches beyond it.\n");
  }

  @Override
  public void json(Json json) {
    json.put("subject", frontier.subject())
        .put("levers", frontier.levers().stream().map(Lever::label).toList())
        .put("per_sample", frontier.perSample())
        .put("confidence", frontier.confidence().level())
        .put("exact", frontier.exact())
        .put("cut_short", frontier.cutShort())
        .put("widest_gap", frontier.widestGap());
    FrontierPoint given = frontier.baseline();
    json.begin("baseline").put("time_s", given.seconds()).put("energy_j", given.joules()).end();
    frontier.chosen().ifPresent(chosen -> json.object("chosen", () -> point(json, chosen)));
    json.objects("points", frontier.points(), each -> point(json, each))
        .unpriced(frontier.unpriced())
        .put("assumptions", frontier.assumptions());
  }

  private void point(Json json, RatedPoint rated) {
    FrontierPoint point = rated.point();
    json.put("time_s", point.seconds())
        .put("energy_j", point.joules())
        .put("interval_s", rated.intervalSeconds())
        .put("interval_j", rated.intervalJoules())
        .put("lower_bound_j", point.boundJoules())
        .put("gap", point.gap())
        .put("saving_j", rated.saving().joules())
        .put("saving_interval_j", savingInterval(rated))
        .put("verdict", verdict(rated));
    if (frontier.perSample()) {
      json.put("samples", point.samples());
    }
    json.object("choices", () -> point.choices().get().forEach(json::put));
  }

  @Override
  public void csv(Csv csv) {
    new Columns<RatedPoint>()
        .add("time_s", each -> each.point().seconds())
        .add("energy_j", each -> each.point().joules())
        .add("energy_low_j", each -> each.intervalJoules().low())
        .add("energy_high_j", each -> each.intervalJoules().high())
        .add("lower_bound_j", each -> each.point().boundJoules())
        .add("saving_j", each -> each.saving().joules())
        .add("saving_low_j", each -> savingInterval(each).low())
        .add("saving_high_j", each -> savingInterval(each).high())
        .add("verdict", this::verdict)
        .add("chosen", each -> frontier.chosen().equals(Optional.of(each)))
        .add("choices", each -> each.point().summary())
        .csv(csv, frontier.points());
  }

  /** The chosen point, or else the cheapest. */
  private FrontierPoint shown() {
    return frontier.chosen().orElse(frontier.points().get(frontier.points().size() - 1)).point();
  }

  @Override
  public OptionalLong queries() {
    return frontier.perSample() ? OptionalLong.of(shown().samples()) : OptionalLong.empty();
  }

  @Override
  public Optional<MemoryFit> fit() {
    return frontier.fit();
  }

  @Override
  public ReportSubject subject() {
    FrontierPoint point = shown();
    String name =
        (frontier.chosen().isPresent() ? "the chosen point" : "the cheapest point")
            + (point.samples() > 1 ? ", all " + point.samples() + " samples" : "");
    if (point.request().isPresent()) {
      return ReportSubject.of(name, new Engine().estimate(point.request().get()));
    }
    Schedule schedule = TaskFile.parse(point.taskFile().get()).schedule();
    return frontier.given().isPresent()
        ? new ReportSubject("the plan as given", frontier.given(), Optional.of(schedule), name)
        : ReportSubject.of(name, schedule);
  }

  @Override
  public List<String> notes() {
    List<RatedPoint> points = frontier.points();
    return !frontier.goal().hasLimit() || frontier.chosen().isPresent()
        ? List.of()
        : List.of(
            "joulegraph: no point meets the limit. The fastest takes %s and the cheapest %s."
                .formatted(
                    Units.precisely(points.get(0).point().seconds(), "s"),
                    Units.precisely(points.get(points.size() - 1).point().joules(), "J")));
  }

  private Interval savingInterval(RatedPoint point) {
    return point.saving().intervalJoules(frontier.confidence());
  }

  private String verdict(RatedPoint point) {
    return UserText.spelling(point.saving().verdict(frontier.confidence()));
  }
}
