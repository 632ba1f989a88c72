package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.scenario.Scenario;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Section;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Prefill and decode, for each request and each token. */
record ServingSection(EstimateResult result, Scenario.Requests requests) implements Section {
  /** Empty unless the estimate is of requests. */
  static Optional<ServingSection> of(EstimateResult result) {
    return result.request().scenario() instanceof Scenario.Requests requests
        ? Optional.of(new ServingSection(result, requests))
        : Optional.empty();
  }

  private record Phase(String name, double joules, double seconds, long tokens) {}

  /** The prefill gives the first output token, so one alone needs no decode. */
  private List<Phase> phases() {
    Schedule prefill = result.first().schedule();
    Phase first =
        new Phase("prefill", prefill.energyJoules(), prefill.seconds(), requests.promptTokens());
    long decoded = requests.outputTokens() - 1;
    Phase rest =
        new Phase(
            "decode",
            result.energyJoules() - first.joules,
            result.seconds() - first.seconds,
            decoded);
    return decoded == 0 ? List.of(first) : List.of(first, rest);
  }

  private double perRequest(double joules) {
    return joules / (double) result.samples();
  }

  @Override
  public String text() {
    String heading =
        "Serving %s x (%s in, %s out)"
            .formatted(result.samples(), requests.promptTokens(), requests.outputTokens());
    TextTable table = TextTable.below("lrrr", heading, "per request", "per token", "time");
    List<Phase> rows = new ArrayList<>(phases());
    rows.add(
        new Phase(
            "both, by output token",
            result.energyJoules(),
            result.seconds(),
            requests.outputTokens()));
    for (Phase phase : rows) {
      table.row(
          "  " + phase.name,
          Units.joules(perRequest(phase.joules)),
          Units.joules(perRequest(phase.joules) / phase.tokens),
          Units.seconds(phase.seconds));
    }
    return table.toString();
  }

  @Override
  public void json(Json json) {
    Interval whole = result.intervalJoules();
    double each = perRequest(result.energyJoules());
    json.begin("serving")
        .put("requests", result.samples())
        .put("prompt_tokens", requests.promptTokens())
        .put("output_tokens", requests.outputTokens())
        .put("energy_per_request_j", each)
        .put(
            "interval_per_request_j",
            new Interval(perRequest(whole.low()), perRequest(whole.high())))
        .put("energy_per_output_token_j", each / requests.outputTokens());
    for (Phase phase : phases()) {
      json.begin(phase.name).put("energy_j", phase.joules).put("time_s", phase.seconds);
      json.put("energy_per_token_j", perRequest(phase.joules) / phase.tokens).end();
    }
    json.end();
  }
}
