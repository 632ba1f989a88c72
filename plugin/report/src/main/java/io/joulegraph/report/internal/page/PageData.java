package io.joulegraph.report.internal.page;

import io.joulegraph.passes.internal.annotate.BudgetTerms;
import io.joulegraph.passes.internal.annotate.StoredSettings;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.search.budget.BudgetCheck;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.decision.FrontierReport;
import io.joulegraph.report.internal.estimate.CheckReport;
import io.joulegraph.report.internal.estimate.EstimateReport;
import io.joulegraph.report.internal.timeline.Timeline;
import io.joulegraph.report.internal.timeline.WorkKinds;
import java.util.List;
import java.util.Optional;

/** What a page needs beyond the result's own JSON. Only the page's scripts read it. */
record PageData(String command, ResultWriter report, ReportSubject subject) {
  /** Modules deeper than this are drawn as part of their parent. */
  private static final int DEEPEST_SCOPE = 12;

  void json(Json json) {
    json.put("command", command)
        .put("caption", subject.caption())
        .put("timeline_caption", subject.scheduleCaption());
    if (report instanceof FrontierReport found) {
      json.put("unmet", found.frontier().goal().hasLimit() && found.frontier().chosen().isEmpty());
    }
    subject.estimate().ifPresent(result -> estimate(json, result));
    Timeline.of(subject)
        .ifPresent(
            timeline -> json.object("timeline", () -> new TimelineJson(json).write(timeline)));
  }

  private void estimate(Json json, EstimateResult result) {
    if (!(report instanceof EstimateReport || report instanceof CheckReport)) {
      json.object("estimate", () -> new EstimateReport(result).json(json));
    }
    List<NodeEstimate> nodes = result.breakdown().priced();
    json.objects(
        "places",
        nodes,
        node ->
            json.put("kind", WorkKinds.of(node.lowering()))
                .put("scope", node.node().scope().stream().limit(DEEPEST_SCOPE).toList()));
    json.object("roofline", () -> Roofline.of(result).json(json));
    if (!(report instanceof CheckReport)) {
      StoredSettings.ofBudget(result.model())
          .ifPresent(stored -> json.object("budget", () -> budget(json, stored, result)));
    }
  }

  /** A stored budget says nothing of an estimate at other settings. */
  private static void budget(Json json, StoredSettings stored, EstimateResult result) {
    if (stored.describes(result)) {
      new CheckReport(BudgetCheck.of(result, BudgetTerms.NONE, Optional.empty(), false), List.of())
          .verdict(json);
    }
  }
}
