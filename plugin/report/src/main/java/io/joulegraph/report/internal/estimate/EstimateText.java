package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.report.internal.Section;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An estimate on one screen. */
public final class EstimateText {
  private static final int OPERATORS = 6;
  private static final int LAYERS = 5;
  private static final int NODES = 4;
  private static final int CAUSES = 5;
  private static final Pattern INDEX = Pattern.compile("(?<=\\.)\\d+$");

  private final EstimateResult result;
  private final NodeBreakdown estimate;
  private final double total;

  public EstimateText(EstimateResult result) {
    this.result = result;
    this.estimate = result.breakdown();
    this.total = result.totals().energyJoules();
  }

  String screen(List<Section> sections) {
    TextTable breakdown = new TextTable("nrrrr");
    if (total > 0) {
      operators(breakdown);
      layers(breakdown);
      costliestNodes(breakdown);
    }
    return titleAndPlan()
        + "\n\n"
        + summary()
        + ServingSection.of(result).map(Section::text).orElse("")
        + sections.stream().map(Section::text).collect(Collectors.joining())
        + result.context().map(summary -> new ContextSection(summary, total).text()).orElse("")
        + (result.request().hasPlan() ? new PlanSection(result).text() : "")
        + breakdown
        + caveats();
  }

  /** Only the costliest nodes. */
  TextTable costs() {
    TextTable table = new TextTable("nrrrr");
    costliestNodes(table);
    return table;
  }

  public String caveats() {
    return unpriced() + TextTable.list("Assumed", result.assumptions());
  }

  public String title() {
    Dtype dtype = result.request().options().dtype();
    Stream<String> parts =
        Stream.of(
            result.model().file().getFileName()
                + " on "
                + result.gpuNames()
                + " at "
                + Math.round(result.prices().clockMhz())
                + " MHz",
            dtype == Dtype.OWN ? "" : dtype.label(),
            result.request().options().runtime().name() + " runtime",
            dimensions(),
            requests(result).orElse(""));
    return UserText.printable(
        parts.filter(part -> !part.isEmpty()).collect(Collectors.joining(", ")));
  }

  /** The user's bindings, as in {@code batch=8 sequence=512}. */
  private String dimensions() {
    Bindings bindings = result.request().bindings();
    StringJoiner text = new StringJoiner(" ");
    new TreeMap<>(bindings.dimensions()).forEach((name, size) -> text.add(name + "=" + size));
    new TreeMap<>(bindings.shapes()).forEach((name, shape) -> text.add(name + "=" + shape));
    return text.toString();
  }

  /** The lengths of its requests in words; empty for one iteration. */
  public static Optional<String> requests(EstimateResult result) {
    return ServingSection.of(result)
        .map(
            serving ->
                "requests of %s + %s tokens"
                    .formatted(
                        serving.requests().promptTokens(), serving.requests().outputTokens()));
  }

  /** The title, and under it any plan. */
  public String titleAndPlan() {
    return title() + (result.request().hasPlan() ? "\n" + new PlanSection(result).headline() : "");
  }

  private TextTable summary() {
    Totals totals = result.totals();
    Confidence confidence = result.confidence();
    if (result.isPartial() && total == 0) {
      return new TextTable("ll").row("Energy", "unknown: no node that runs a kernel is priced");
    }
    String bound = result.isPartial() ? "at least " : "";
    return new TextTable("ll")
        .row(
            "Energy",
            bound
                + Units.within(total, result.intervalJoules(), "J")
                + " at "
                + Units.plain(100 * confidence.level())
                + "% confidence"
                + (result.isPartial() ? "; a lower bound" : ""))
        .row("", Units.staticAndDynamic(totals))
        .row(
            "",
            "model error sd %s, noise sd %s, context bias up to %s"
                .formatted(
                    Units.joules(totals.modelSdJoules()),
                    Units.joules(totals.noiseSdJoules()),
                    Units.joules(totals.biasBoundJoules(confidence))))
        .row(
            "Time", bound + Units.within(totals.seconds(), totals.intervalSeconds(confidence), "s"))
        .row(
            "Power",
            Units.watts(Units.ratio(total, totals.seconds()))
                + " mean, "
                + Units.watts(result.peakPowerWatts())
                + " peak")
        .row(
            "Work",
            bound
                + Units.macs(estimate.macs().doubleValue())
                + " in "
                + estimate.nodes().size()
                + (estimate.nodes().size() == 1 ? " node, " : " nodes, ")
                + Units.bytes(result.peakMemoryBytes())
                + " of memory")
        .row(
            "Source",
            estimate.joulesBySource().entrySet().stream()
                .map(
                    source ->
                        UserText.spelling(source.getKey())
                            + " "
                            + Units.percent(source.getValue(), total))
                .collect(
                    Collectors.collectingAndThen(
                        Collectors.joining(", "), text -> text.isEmpty() ? "none" : text)));
  }

  private void operators(TextTable table) {
    section(table, "By operator", EnergyShare.byOperator(estimate.nodes()), OPERATORS);
    for (Overhead overhead : estimate.overheads()) {
      if (overhead.cost().energyJoules() >= total / 1000) {
        row(
            table,
            overhead.kind() + ", " + overhead.cause(),
            "",
            overhead.cost().energyJoules(),
            overhead.cost().seconds());
      }
    }
  }

  /** The members of one list, such as layer.0 to layer.23, share a row. */
  private void layers(TextTable table) {
    Map<String, List<EnergyShare>> lists = new LinkedHashMap<>();
    for (EnergyShare layer : EnergyShare.byLayer(estimate.nodes())) {
      lists
          .computeIfAbsent(INDEX.matcher(layer.name()).replaceFirst("*"), name -> new ArrayList<>())
          .add(layer);
    }
    if (lists.keySet().stream().allMatch(String::isEmpty)) {
      table.row().row("By layer: the model names no layers");
      return;
    }
    List<EnergyShare> rows = new ArrayList<>();
    lists.forEach(
        (pattern, members) -> {
          EnergyShare sum = members.stream().reduce(EnergyShare::plus).orElseThrow();
          String name =
              members.size() > 1
                  ? pattern
                      + " ("
                      + members.size()
                      + " x "
                      + Units.joules(sum.energyJoules() / members.size())
                      + ")"
                  : pattern.isEmpty() ? "(top level)" : sum.name();
          rows.add(new EnergyShare(name, sum.nodes(), sum.energyJoules(), sum.seconds()));
        });
    rows.sort(Comparator.comparingDouble(EnergyShare::energyJoules).reversed());
    section(table, "By layer", rows, LAYERS);
  }

  /**
   * Nodes that repeat from layer to layer would fill the list, so the first stands for them all.
   */
  private void costliestNodes(TextTable table) {
    Map<List<Object>, List<NodeEstimate>> alike = new LinkedHashMap<>();
    for (NodeEstimate node : estimate.nodes()) {
      if (node.cost().source() != null) {
        alike
            .computeIfAbsent(
                List.of(node.node().operator(), node.cost().energyJoules()),
                key -> new ArrayList<>())
            .add(node);
      }
    }
    table.row().row("Costliest nodes, each", "alike", "energy", "share", "time");
    alike.values().stream()
        .sorted(Comparator.comparingDouble(nodes -> -nodes.get(0).cost().energyJoules()))
        .limit(NODES)
        .forEach(
            nodes ->
                row(
                    table,
                    nodes.get(0).node().name(),
                    nodes.size(),
                    nodes.get(0).cost().energyJoules(),
                    nodes.get(0).cost().seconds()));
  }

  private void section(TextTable table, String heading, List<EnergyShare> shares, int most) {
    table.row().row(heading, "nodes", "energy", "share", "time");
    int shown = shares.size() <= most ? shares.size() : most - 1;
    for (EnergyShare share : shares.subList(0, shown)) {
      row(table, share.name(), share.nodes(), share.energyJoules(), share.seconds());
    }
    shares.stream()
        .skip(shown)
        .reduce(EnergyShare::plus)
        .ifPresent(
            rest ->
                row(
                    table,
                    (shares.size() - shown) + " others",
                    rest.nodes(),
                    rest.energyJoules(),
                    rest.seconds()));
  }

  private void row(TextTable table, String name, Object detail, double joules, double seconds) {
    table.row(
        "  " + name,
        detail,
        Units.joules(joules),
        Units.percent(joules, total),
        Units.seconds(seconds));
  }

  private String unpriced() {
    Map<String, List<Operation>> byCause = new LinkedHashMap<>();
    for (NodeEstimate node : estimate.unpriced()) {
      byCause.computeIfAbsent(node.because(), cause -> new ArrayList<>()).add(node.node());
    }
    List<String> lines = new ArrayList<>();
    byCause.forEach(
        (cause, nodes) ->
            lines.add(
                nodes.get(0).name()
                    + " ("
                    + nodes.get(0).operator()
                    + ")"
                    + (nodes.size() > 1 ? " and " + (nodes.size() - 1) + " more" : "")
                    + ": "
                    + cause));
    if (lines.size() > CAUSES) {
      int more = lines.size() - CAUSES;
      lines.subList(CAUSES, lines.size()).clear();
      lines.add(more + " other causes, which --format json lists");
    }
    return TextTable.list(
        "Unpriced: " + estimate.unpriced().size() + " of " + estimate.nodes().size() + " nodes",
        lines);
  }
}
