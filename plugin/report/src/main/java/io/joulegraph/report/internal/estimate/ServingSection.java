package io.joulegraph.report.internal.estimate;

import io.joulegraph.api.internal.Serving;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Table;
import io.joulegraph.report.internal.Units;

/** Prefill and decode, for each request and each token. */
public record ServingSection(Serving serving) implements Section {
  @Override
  public String text() {
    double requests = (double) serving.requests();
    Table table =
        new Table("lrrr")
            .row()
            .row(
                "Serving "
                    + serving.requests()
                    + " x ("
                    + serving.promptTokens()
                    + " in, "
                    + serving.outputTokens()
                    + " out)",
                "per request",
                "per token",
                "time");
    table.row(
        "  prefill",
        Units.joules(serving.prefill().energyJoules() / requests),
        Units.joules(perToken(serving.prefill(), serving.promptTokens())),
        Units.seconds(serving.prefill().seconds()));
    serving
        .decode()
        .ifPresent(
            decode ->
                table.row(
                    "  decode",
                    Units.joules(decode.energyJoules() / requests),
                    Units.joules(perToken(decode, serving.outputTokens() - 1)),
                    Units.seconds(decode.seconds())));
    return table
        .row(
            "  both, by output token",
            Units.joules(serving.joulesPerRequest()),
            Units.joules(serving.joulesPerOutputToken()),
            Units.seconds(serving.analysis().estimate().totals().seconds()))
        .toString();
  }

  @Override
  public void json(Json json) {
    Interval whole = serving.analysis().intervalJoules();
    double requests = (double) serving.requests();
    json.object(
        "serving",
        () -> {
          json.put("requests", serving.requests())
              .put("prompt_tokens", serving.promptTokens())
              .put("output_tokens", serving.outputTokens())
              .put("energy_per_request_j", serving.joulesPerRequest())
              .put(
                  "interval_per_request_j",
                  new Interval(whole.low() / requests, whole.high() / requests))
              .put("energy_per_output_token_j", serving.joulesPerOutputToken());
          phase(json, "prefill", serving.prefill(), serving.promptTokens());
          serving
              .decode()
              .ifPresent(decode -> phase(json, "decode", decode, serving.outputTokens() - 1));
        });
  }

  private void phase(Json json, String name, Totals totals, long tokens) {
    json.object(
        name,
        () ->
            json.put("energy_j", totals.energyJoules())
                .put("time_s", totals.seconds())
                .put("energy_per_token_j", perToken(totals, tokens)));
  }

  private double perToken(Totals totals, long tokens) {
    return totals.energyJoules() / (double) serving.requests() / (double) tokens;
  }
}
