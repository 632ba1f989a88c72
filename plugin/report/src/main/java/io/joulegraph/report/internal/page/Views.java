package io.joulegraph.report.internal.page;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.decide.BudgetCheck;
import io.joulegraph.api.internal.store.StoredSettings;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Report;
import io.joulegraph.report.internal.decision.FrontierReport;
import io.joulegraph.report.internal.estimate.CheckReport;
import io.joulegraph.report.internal.estimate.EstimateReport;
import io.joulegraph.report.internal.timeline.Kinds;
import java.util.List;
import java.util.Optional;

/** What a page needs beyond the result's own JSON. Only the page's scripts read it. */
record Views(String command, Report report, Subject subject) {
  /** Modules deeper than this are drawn as part of their parent. */
  private static final int DEEPEST_SCOPE = 12;

  void json(Json json) {
    json.put("command", command)
        .put("caption", subject.caption())
        .put("timeline_caption", subject.scheduleCaption());
    if (report instanceof FrontierReport found) {
      json.put("unmet", found.frontier().goal().hasLimit() && found.frontier().chosen().isEmpty());
    }
    subject.analysis().ifPresent(analysis -> analysis(json, analysis));
    subject
        .timeline()
        .ifPresent(
            timeline -> json.object("timeline", () -> new TimelineJson(json).write(timeline)));
  }

  private void analysis(Json json, Analysis analysis) {
    if (!(report instanceof EstimateReport || report instanceof CheckReport)) {
      json.object("estimate", () -> new EstimateReport(analysis).json(json));
    }
    List<NodeEstimate> nodes =
        analysis.estimate().nodes().stream().filter(NodeEstimate::isPriced).toList();
    json.objects(
        "places",
        nodes,
        node ->
            json.put("kind", Kinds.of(node))
                .texts("scope", node.node().scope().stream().limit(DEEPEST_SCOPE).toList()));
    if (!subject.summed()) {
      json.object("roofline", () -> Roofline.of(analysis).json(json));
    }
    if (!(report instanceof CheckReport)) {
      StoredSettings.ofBudget(analysis.model())
          .ifPresent(stored -> json.object("budget", () -> budget(json, stored, analysis)));
    }
  }

  /** A stored budget says nothing of an estimate at other settings. */
  private static void budget(Json json, StoredSettings stored, Analysis analysis) {
    if (stored.describes(analysis)) {
      new CheckReport(BudgetCheck.of(analysis, List.of(), Optional.empty(), false), List.of())
          .verdict(json);
    }
  }
}
