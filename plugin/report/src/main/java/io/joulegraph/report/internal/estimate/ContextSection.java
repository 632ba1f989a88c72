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
    String share = Units.percent(Math.abs(change), summary.nullJoules());
    String effect =
        Math.abs(change) <= 1e-4 * joules
            ? "within 0.01% of"
            : signed(change) + " (" + share + ") on";
    String headline =
        "%s: %s the context-independent %s"
            .formatted(
                UserText.spelling(summary.regime()), effect, Units.joules(summary.nullJoules()));
    TextTable table = TextTable.below("ll", "Context", headline);
    List<String> parts = new ArrayList<>();
    for (Map.Entry<String, Double> mechanism : summary.joulesByMechanism().entrySet()) {
      if (Math.abs(mechanism.getValue()) > 1e-4 * joules) {
        parts.add(mechanism.getKey() + " " + signed(mechanism.getValue()));
      }
    }
    summary
        .celsius()
        .map(range -> String.format(Locale.ROOT, "%.1f to %.1f °C", range.low(), range.high()))
        .ifPresent(parts::add);
    if (summary.characterised() > 0) {
      parts.add(summary.characterised() + " measured in their context");
    }
    if (!parts.isEmpty()) {
      table.row("", String.join(", ", parts));
    }
    if (summary.violations().isEmpty() && summary.regime() != Regime.NULL) {
      table.row("", "every element passes both insensitivity tests");
    }
    List<String> worthMeasuring =
        summary.worthMeasuring().stream()
            .filter(each -> !summary.violations().contains(each))
            .limit(SHOWN)
            .map(each -> composite(each) + ": " + stake(List.of(each)))
            .toList();
    return table
        + TextTable.list("Where context cannot be ignored", failures())
        + TextTable.list("Worth measuring together, if you measure kernels alone", worthMeasuring);
  }

  /** One line for each mechanism, with its worst case. */
  private List<String> failures() {
    Map<String, List<Violation>> byMechanism = new LinkedHashMap<>();
    for (Violation each : summary.violations()) {
      byMechanism.computeIfAbsent(each.mechanism(), name -> new ArrayList<>()).add(each);
    }
    return byMechanism.values().stream().map(all -> stake(all) + remedy(all.get(0))).toList();
  }

  private static String remedy(Violation worst) {
    if (worst.mechanism().equals(ThermalMechanism.NAME)) {
      return ". Measure the whole run as one";
    }
    return worst.composite().size() > 1
        ? ". Measure as one: " + composite(worst)
        : ". Measure " + worst.element() + " in this context";
  }

  private static String stake(List<Violation> ofOneMechanism) {
    String elements =
        Units.count(ofOneMechanism.stream().mapToInt(Violation::count).sum(), "element");
    double joules = ofOneMechanism.stream().mapToDouble(Violation::joules).sum();
    return ofOneMechanism.get(0).mechanism() + ", " + elements + ", " + Units.joules(joules);
  }

  private static String composite(Violation violation) {
    List<String> names = violation.composite();
    return names.size() <= LONGEST_COMPOSITE
        ? String.join(violation.history() ? " ; " : " | ", names)
        : "the %s elements from %s to %s"
            .formatted(names.size(), names.get(0), names.get(names.size() - 1));
  }

  private static String signed(double joules) {
    return (joules < 0 ? "-" : "+") + Units.joules(Math.abs(joules));
  }

  void json(Json json) {
    json.begin("context")
        .put("regime", summary.regime())
        .put("null_energy_j", summary.nullJoules())
        .put("characterised", summary.characterised())
        .put("reduction_holds", summary.violations().isEmpty())
        .put("temperature_c", summary.celsius());
    json.objects(
        "mechanisms",
        summary.joulesByMechanism().entrySet(),
        each -> json.put("name", each.getKey()).put("energy_j", each.getValue()));
    violations(json, "violations", summary.violations());
    violations(json, "worth_measuring", summary.worthMeasuring());
    json.end();
  }

  private void violations(Json json, String key, List<Violation> all) {
    json.put(key + "_count", all.size());
    json.objects(key, all.subList(0, Math.min(LISTED, all.size())), each -> violation(json, each));
  }

  private void violation(Json json, Violation each) {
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
        .put("composite", each.composite().size() <= LISTED ? each.composite() : List.of())
        .put("protocol", summary.protocol(each.mechanism()));
  }

  public static void insensitivity(Json json, Insensitivity test) {
    json.put("static_j", test.staticJoules())
        .put("time_j", test.timeJoules())
        .put("cross_j", test.crossJoules())
        .put("dynamic_j", test.dynamicJoules())
        .put("tolerance_j", test.toleranceJoules());
  }
}
