package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.scenario.Scenario;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.Section;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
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

  String screen(ResultWriter report, String sections) {
    TextTable breakdown = new TextTable("nrrrr");
    if (total > 0) {
      operators(breakdown);
      layers(breakdown);
      costliestNodes(breakdown);
    }
    return opening(report)
        + "\n\n"
        + summary()
        + ServingSection.of(result).map(Section::text).orElse("")
        + sections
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
    Path file = result.model().file().getFileName();
    LongSummaryStatistics clocks =
        result.first().stages().stream()
            .mapToLong(stage -> Math.round(stage.prices().model().clockMhz()))
            .summaryStatistics();
    String clock =
        clocks.getMin() + (clocks.getMax() > clocks.getMin() ? " to " + clocks.getMax() : "");
    Stream<String> parts =
        Stream.of(
            file + " on " + result.gpuNames() + " at " + clock + " MHz",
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
    return result.request().scenario() instanceof Scenario.Requests each
        ? Optional.of(
            "requests of %s + %s tokens".formatted(each.promptTokens(), each.outputTokens()))
        : Optional.empty();
  }

  /** The title, and under it any warning that the report has on memory, and any plan. */
  public String opening(ResultWriter report) {
    String plan = result.request().hasPlan() ? new PlanSection(result).headline() : "";
    return (title() + "\n" + report.fit().map(MemoryFit::line).orElse("") + plan).stripTrailing();
  }

  private TextTable summary() {
    Totals totals = result.totals();
    Confidence confidence = result.confidence();
    if (result.isPartial() && total == 0) {
      return new TextTable("ll").row("Energy", "unknown: no node that runs a kernel is priced");
    }
    String bound = result.isPartial() ? "at least " : "";
    String energy = Units.within(total, result.intervalJoules(), "J");
    String coverage = " at " + Units.level(confidence.level()) + " confidence";
    String errors =
        "model error sd %s, noise sd %s, context bias up to %s"
            .formatted(
                Units.joules(totals.modelSdJoules()),
                Units.joules(totals.noiseSdJoules()),
                Units.joules(totals.biasBoundJoules(confidence)));
    String macs = Units.macs(estimate.macs().doubleValue());
    String nodes = Units.count(estimate.nodes().size(), "node");
    String memory = Units.bytes(result.peakMemoryBytes());
    StringJoiner sources = new StringJoiner(", ").setEmptyValue("none");
    for (Map.Entry<Source, Double> each : estimate.joulesBySource().entrySet()) {
      sources.add(UserText.spelling(each.getKey()) + " " + Units.percent(each.getValue(), total));
    }
    return new TextTable("ll")
        .row("Energy", bound + energy + coverage + (result.isPartial() ? "; a lower bound" : ""))
        .row("", Units.staticAndDynamic(totals))
        .row("", errors)
        .row(
            "Time", bound + Units.within(totals.seconds(), totals.intervalSeconds(confidence), "s"))
        .row("Power", Units.meanAndPeak(totals, result.peakPowerWatts()))
        .row("Work", bound + macs + " in " + nodes + ", " + memory + " of memory")
        .row("Source", sources);
  }

  private void operators(TextTable table) {
    section(table, "By operator", EnergyShare.byOperator(estimate.nodes()), OPERATORS);
    for (Overhead overhead : estimate.overheads()) {
      NodeCost cost = overhead.cost();
      if (cost.energyJoules() >= total / 1000) {
        row(
            table,
            overhead.kind() + ", " + overhead.cause(),
            "",
            cost.energyJoules(),
            cost.seconds());
      }
    }
  }

  /** The members of one list, such as layer.0 to layer.23, share a row. */
  private void layers(TextTable table) {
    Map<String, List<EnergyShare>> lists = new LinkedHashMap<>();
    for (EnergyShare layer : EnergyShare.byLayer(estimate.nodes())) {
      String pattern = INDEX.matcher(layer.name()).replaceFirst("*");
      lists.computeIfAbsent(pattern, name -> new ArrayList<>()).add(layer);
    }
    if (lists.keySet().stream().allMatch(String::isEmpty)) {
      table.row().row("By layer: the model names no layers");
      return;
    }
    List<EnergyShare> rows = new ArrayList<>();
    for (List<EnergyShare> members : lists.values()) {
      String pattern = INDEX.matcher(members.get(0).name()).replaceFirst("*");
      EnergyShare sum = members.stream().reduce(EnergyShare::plus).orElseThrow();
      String each = members.size() + " x " + Units.joules(sum.energyJoules() / members.size());
      String alone = pattern.isEmpty() ? "(top level)" : sum.name();
      String name = members.size() > 1 ? pattern + " (" + each + ")" : alone;
      rows.add(new EnergyShare(name, sum.nodes(), sum.energyJoules(), sum.seconds()));
    }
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
        List<Object> key = List.of(node.node().operator(), node.cost().energyJoules());
        alike.computeIfAbsent(key, absent -> new ArrayList<>()).add(node);
      }
    }
    table.row().row("Costliest nodes, each", "alike", "energy", "share", "time");
    List<List<NodeEstimate>> groups = new ArrayList<>(alike.values());
    groups.sort(Comparator.comparingDouble(nodes -> -nodes.get(0).cost().energyJoules()));
    for (List<NodeEstimate> nodes : groups.subList(0, Math.min(NODES, groups.size()))) {
      NodeCost cost = nodes.get(0).cost();
      row(table, nodes.get(0).node().name(), nodes.size(), cost.energyJoules(), cost.seconds());
    }
  }

  private void section(TextTable table, String heading, List<EnergyShare> shares, int most) {
    table.row().row(heading, "nodes", "energy", "share", "time");
    int shown = shares.size() <= most ? shares.size() : most - 1;
    for (EnergyShare share : shares.subList(0, shown)) {
      row(table, share.name(), share.nodes(), share.energyJoules(), share.seconds());
    }
    if (shown < shares.size()) {
      EnergyShare rest = shares.stream().skip(shown).reduce(EnergyShare::plus).orElseThrow();
      String name = (shares.size() - shown) + " others";
      row(table, name, rest.nodes(), rest.energyJoules(), rest.seconds());
    }
  }

  private void row(TextTable table, String name, Object detail, double joules, double seconds) {
    String share = Units.percent(joules, total);
    table.row("  " + name, detail, Units.joules(joules), share, Units.seconds(seconds));
  }

  private String unpriced() {
    Map<String, List<NodeEstimate>> byCause = new LinkedHashMap<>();
    for (NodeEstimate node : estimate.unpriced()) {
      byCause.computeIfAbsent(node.because(), cause -> new ArrayList<>()).add(node);
    }
    List<String> lines = new ArrayList<>();
    for (List<NodeEstimate> nodes : byCause.values()) {
      Operation first = nodes.get(0).node();
      String others = nodes.size() > 1 ? " and " + (nodes.size() - 1) + " more" : "";
      lines.add(
          first.name() + " (" + first.operator() + ")" + others + ": " + nodes.get(0).because());
    }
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
