package io.joulegraph.report.internal.estimate;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.estimate.Share;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.report.internal.Table;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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

  private final Analysis analysis;
  private final GraphEstimate estimate;
  private final double total;

  public EstimateText(Analysis analysis) {
    this.analysis = analysis;
    this.estimate = analysis.estimate();
    this.total = estimate.totals().energyJoules();
  }

  String screen(List<Section> sections) {
    Table breakdown = new Table("nrrrr");
    if (total > 0) {
      operators(breakdown);
      layers(breakdown);
      costliestNodes(breakdown);
    }
    Optional<PlanSection> plan =
        analysis.plan().map(planned -> new PlanSection(planned.estimate()));
    return title()
        + plan.map(section -> "\n" + section.headline()).orElse("")
        + "\n\n"
        + summary()
        + sections.stream().map(Section::text).collect(Collectors.joining())
        + analysis.context().map(summary -> new ContextSection(summary, total).text()).orElse("")
        + plan.map(PlanSection::text).orElse("")
        + breakdown
        + caveats();
  }

  /** Only the costliest nodes. */
  Table costs() {
    Table table = new Table("nrrrr");
    costliestNodes(table);
    return table;
  }

  public String caveats() {
    return unpriced() + Table.list("Assumed", analysis.assumptions());
  }

  public String title() {
    Dtype dtype = analysis.pipeline().dtype();
    Stream<String> parts =
        Stream.of(
            analysis.model().file().getFileName()
                + " on "
                + analysis.gpu().id()
                + " at "
                + Math.round(analysis.prices().clockMhz())
                + " MHz",
            dtype == Dtype.OWN ? "" : dtype.label(),
            analysis.pipeline().runtime().label() + " runtime",
            analysis.dimensions());
    return UserText.printable(
        parts.filter(part -> !part.isEmpty()).collect(Collectors.joining(", ")));
  }

  /** The title, and under it any plan. */
  public String titleAndPlan() {
    return title()
        + analysis
            .plan()
            .map(planned -> "\n" + new PlanSection(planned.estimate()).headline())
            .orElse("");
  }

  private Table summary() {
    Totals totals = estimate.totals();
    Confidence confidence = analysis.confidence();
    if (estimate.isPartial() && total == 0) {
      return new Table("ll").row("Energy", "unknown: no node that runs a kernel is priced");
    }
    String bound = estimate.isPartial() ? "at least " : "";
    return new Table("ll")
        .row(
            "Energy",
            bound
                + Units.within(total, analysis.intervalJoules(), "J")
                + " at "
                + Units.plain(100 * confidence.level())
                + "% confidence"
                + (estimate.isPartial() ? "; a lower bound" : ""))
        .row("", Units.staticAndDynamic(totals))
        .row(
            "",
            "model error sd "
                + Units.joules(totals.modelSdJoules())
                + ", noise sd "
                + Units.joules(totals.noiseSdJoules())
                + ", context bias up to "
                + Units.joules(totals.biasBoundJoules(confidence)))
        .row(
            "Time", bound + Units.within(totals.seconds(), totals.intervalSeconds(confidence), "s"))
        .row(
            "Power",
            Units.watts(Units.ratio(total, totals.seconds()))
                + " mean, "
                + Units.watts(analysis.peakPowerWatts())
                + " peak")
        .row(
            "Work",
            bound
                + Units.macs(estimate.exactMacs().doubleValue())
                + " in "
                + estimate.nodes().size()
                + (estimate.nodes().size() == 1 ? " node, " : " nodes, ")
                + Units.bytes(estimate.memory().peakBytes())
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

  private void operators(Table table) {
    section(table, "By operator", Share.byOperator(estimate.nodes()), OPERATORS);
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
  private void layers(Table table) {
    Map<String, List<Share>> lists = new LinkedHashMap<>();
    for (Share layer : Share.byLayer(estimate.nodes())) {
      lists
          .computeIfAbsent(INDEX.matcher(layer.name()).replaceFirst("*"), name -> new ArrayList<>())
          .add(layer);
    }
    if (lists.keySet().stream().allMatch(String::isEmpty)) {
      table.row().row("By layer: the model names no layers");
      return;
    }
    List<Share> rows = new ArrayList<>();
    lists.forEach(
        (pattern, members) -> {
          Share sum = members.stream().reduce(Share::plus).orElseThrow();
          String name =
              members.size() > 1
                  ? pattern
                      + " ("
                      + members.size()
                      + " x "
                      + Units.joules(sum.energyJoules() / members.size())
                      + ")"
                  : pattern.isEmpty() ? "(top level)" : sum.name();
          rows.add(new Share(name, sum.nodes(), sum.energyJoules(), sum.seconds()));
        });
    rows.sort(Comparator.comparingDouble(Share::energyJoules).reversed());
    section(table, "By layer", rows, LAYERS);
  }

  /**
   * Nodes that repeat from layer to layer would fill the list, so the first stands for them all.
   */
  private void costliestNodes(Table table) {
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

  private void section(Table table, String heading, List<Share> shares, int most) {
    table.row().row(heading, "nodes", "energy", "share", "time");
    int shown = shares.size() <= most ? shares.size() : most - 1;
    for (Share share : shares.subList(0, shown)) {
      row(table, share.name(), share.nodes(), share.energyJoules(), share.seconds());
    }
    shares.stream()
        .skip(shown)
        .reduce(Share::plus)
        .ifPresent(
            rest ->
                row(
                    table,
                    (shares.size() - shown) + " others",
                    rest.nodes(),
                    rest.energyJoules(),
                    rest.seconds()));
  }

  private void row(Table table, String name, Object detail, double joules, double seconds) {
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
    return Table.list(
        "Unpriced: " + estimate.unpriced().size() + " of " + estimate.nodes().size() + " nodes",
        lines);
  }
}
