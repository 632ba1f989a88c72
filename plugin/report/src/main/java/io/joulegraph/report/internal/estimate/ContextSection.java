package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.context.Evaluation.Violation;
import io.joulegraph.cost.context.Insensitivity;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What context did to a result, and where it cannot be ignored. */
public record ContextSection(ContextSummary summary, double joules) {
  private static final int SHOWN = 3;
  private static final int LISTED = 50;
  private static final int LONGEST_COMPOSITE = 4;

  String text() {
    double change = joules - summary.nullJoules();
    TextTable table = new TextTable("ll").row();
    table.row(
        "Context",
        UserText.spelling(summary.regime())
            + ": "
            + (Math.abs(change) <= 1e-4 * joules
                ? "within 0.01% of the"
                : signed(change)
                    + " ("
                    + Units.percent(Math.abs(change), summary.nullJoules())
                    + ") on the")
            + " context-independent "
            + Units.joules(summary.nullJoules()));
    List<String> parts = new ArrayList<>();
    summary
        .joulesByMechanism()
        .forEach(
            (name, effect) -> {
              if (Math.abs(effect) > 1e-4 * joules) {
                parts.add(name + " " + signed(effect));
              }
            });
    summary
        .celsius()
        .ifPresent(
            range ->
                parts.add(
                    String.format(Locale.ROOT, "%.1f to %.1f °C", range.low(), range.high())));
    if (summary.characterised() > 0) {
      parts.add(summary.characterised() + " measured in their context");
    }
    if (!parts.isEmpty()) {
      table.row("", String.join(", ", parts));
    }
    if (summary.violations().isEmpty() && summary.regime() != Regime.NULL) {
      table.row("", "every element passes both insensitivity tests");
    }
    return table
        + TextTable.list("Where context cannot be ignored", failures())
        + TextTable.list(
            "Worth measuring together, if you measure kernels alone",
            summary.worthMeasuring().stream()
                .filter(each -> !summary.violations().contains(each))
                .limit(SHOWN)
                .map(
                    each ->
                        composite(each)
                            + ": "
                            + stake(each.mechanism(), each.count(), each.joules()))
                .toList());
  }

  /** One line for each mechanism, with its worst case. */
  private List<String> failures() {
    Map<String, List<Violation>> byMechanism = new LinkedHashMap<>();
    summary
        .violations()
        .forEach(
            each ->
                byMechanism.computeIfAbsent(each.mechanism(), name -> new ArrayList<>()).add(each));
    List<String> lines = new ArrayList<>();
    byMechanism.forEach(
        (mechanism, all) ->
            lines.add(
                stake(
                        mechanism,
                        all.stream().mapToInt(Violation::count).sum(),
                        all.stream().mapToDouble(Violation::joules).sum())
                    + (mechanism.equals(ThermalMechanism.NAME)
                        ? ". Measure the whole run as one"
                        : all.get(0).composite().size() > 1
                            ? ". Measure as one: " + composite(all.get(0))
                            : ". Measure " + all.get(0).element() + " in this context")));
    return lines;
  }

  private static String stake(String mechanism, int count, double joules) {
    return mechanism
        + ", "
        + count
        + (count == 1 ? " element, " : " elements, ")
        + Units.joules(joules);
  }

  private static String composite(Violation violation) {
    List<String> names = violation.composite();
    return names.size() <= LONGEST_COMPOSITE
        ? String.join(violation.history() ? " ; " : " | ", names)
        : "the "
            + names.size()
            + " elements from "
            + names.get(0)
            + " to "
            + names.get(names.size() - 1);
  }

  private static String signed(double joules) {
    return (joules < 0 ? "-" : "+") + Units.joules(Math.abs(joules));
  }

  void json(Json json) {
    json.object(
        "context",
        () -> {
          json.put("regime", UserText.spelling(summary.regime()))
              .put("null_energy_j", summary.nullJoules())
              .put("characterised", summary.characterised())
              .put("reduction_holds", summary.violations().isEmpty());
          summary.celsius().ifPresent(range -> json.put("temperature_c", range));
          json.objects(
              "mechanisms",
              summary.joulesByMechanism().entrySet(),
              each -> json.put("name", each.getKey()).put("energy_j", each.getValue()));
          violations(json, "violations", summary.violations());
          violations(json, "worth_measuring", summary.worthMeasuring());
        });
  }

  private void violations(Json json, String key, List<Violation> all) {
    json.put(key + "_count", all.size())
        .objects(
            key,
            all.subList(0, Math.min(LISTED, all.size())),
            each ->
                json.put("test", each.history() ? "history" : "interference")
                    .put("type", each.type())
                    .put("mechanism", each.mechanism())
                    .put("count", each.count())
                    .put("energy_j", each.joules())
                    .put("element", each.element())
                    .object("shift", () -> insensitivity(json, each.test()))
                    .put("composite_size", each.composite().size())
                    .put("composite_first", each.composite().get(0))
                    .put("composite_last", each.composite().get(each.composite().size() - 1))
                    .texts(
                        "composite",
                        each.composite().size() <= LISTED ? each.composite() : List.of())
                    .put("protocol", summary.protocol(each.mechanism())));
  }

  public static void insensitivity(Json json, Insensitivity test) {
    json.put("static_j", test.staticJoules())
        .put("time_j", test.timeJoules())
        .put("cross_j", test.crossJoules())
        .put("dynamic_j", test.dynamicJoules())
        .put("tolerance_j", test.toleranceJoules());
  }
}
