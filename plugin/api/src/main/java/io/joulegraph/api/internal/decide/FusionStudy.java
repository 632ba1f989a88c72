package io.joulegraph.api.internal.decide;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.decide.Alternative;
import io.joulegraph.passes.internal.decide.Ranking;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.transform.fusion.FusedPrograms;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * The fusions of a model, each priced against the model as given.
 *
 * @param fused with every chosen fusion
 */
public record FusionStudy(
    Analysis baseline,
    Analysis fused,
    FusionPlanner.Selection choice,
    Ranking<FusionStudy.Row> ranking) {
  private static final String ALL = "all chosen fusions";

  /** Each row prices the whole pass again, so the rarest share one. */
  private static final int MOST_ROWS = 60;

  /** What a second is worth against a time limit, in seconds at the power limit. */
  private static final List<Double> HASTE = List.of(1.0, 10.0, 1000.0);

  /**
   * The model with the repeats of one fusion applied, or with all that were chosen.
   *
   * @param kind {@code all}, {@code other} or a {@link Fusion#kind}
   */
  public record Row(Alternative alternative, String kind, boolean chosen, List<Fusion> fusions) {
    public boolean isAll() {
      return kind.equals("all");
    }
  }

  public static FusionStudy of(
      LoadedModel model,
      Pipeline pipeline,
      Target target,
      Confidence confidence,
      OptionalDouble maxSeconds) {
    if (pipeline.runtime() == RuntimeKind.EAGER) {
      throw new BadInputException(
          "fusions are ranked against the graph runtime, not the eager one. Leave the runtime out, or estimate with 'eager' and with 'fused' to compare those.");
    }
    Analysis baseline =
        Analysis.run(model, pipeline.withRuntime(RuntimeKind.GRAPH), target, confidence);
    Pipeline fusing = pipeline.withRuntime(RuntimeKind.FUSED);
    LoweredProgram unfused = baseline.program();
    LoweredProgram base =
        new LoweredProgram(
            unfused.program(), unfused.steps(), false, fusing.assumptions(unfused.program()));
    Function<List<Fusion>, Analysis> with =
        fusions -> Analysis.of(model, fusing, target, confidence, FusedPrograms.of(base, fusions));
    return model.naming(
        () -> {
          Prices prices = baseline.prices();
          FusionPlanner.Selection choice = choose(unfused, pipeline, prices, 0);
          Analysis fused = with.apply(choice.chosen());
          for (double haste : HASTE) {
            if (seconds(fused) > maxSeconds.orElse(Double.POSITIVE_INFINITY)) {
              FusionPlanner.Selection hastier =
                  choose(unfused, pipeline, prices, haste * prices.powerLimitWatts());
              Analysis quicker = with.apply(hastier.chosen());
              if (seconds(quicker) < seconds(fused)) {
                choice = hastier;
                fused = quicker;
              }
            }
          }
          List<Row> rows =
              new ArrayList<>(List.of(row(ALL, "all", true, choice.chosen(), fused, baseline)));
          rows.addAll(rows(choice.chosen(), true, with, baseline));
          rows.addAll(rows(choice.rejected(), false, with, baseline));
          return new FusionStudy(
              baseline, fused, choice, Ranking.of(rows, Row::alternative, maxSeconds, confidence));
        });
  }

  /** By the kernel model's energy, plus so many watts for the time. */
  public static FusionPlanner.Selection choose(
      LoweredProgram unfused, Pipeline pipeline, Prices prices, double watts) {
    return FusionPlanner.choose(
        unfused,
        pipeline.rules(CustomOperators.installed()),
        element -> {
          Signature signature = prices.signature(element);
          return signature.energyJoules() + watts * signature.seconds();
        });
  }

  /** Whether the chosen fusions together keep the time limit. */
  public boolean isInTime() {
    return ranking.best().stream().anyMatch(Row::isAll);
  }

  /** The names of a fusion's nodes. */
  public List<String> nodes(Fusion fusion) {
    return fusion.members().stream()
        .map(member -> baseline.program().steps().get(member).step().node().name())
        .toList();
  }

  private static List<Row> rows(
      List<Fusion> fusions,
      boolean chosen,
      Function<List<Fusion>, Analysis> with,
      Analysis baseline) {
    Map<List<String>, List<Fusion>> repeats = new LinkedHashMap<>();
    fusions.forEach(
        fusion ->
            repeats
                .computeIfAbsent(List.of(fusion.name(), fusion.kind()), key -> new ArrayList<>())
                .add(fusion));
    List<List<Fusion>> groups =
        repeats.values().stream().sorted(Comparator.comparingInt(group -> -group.size())).toList();
    String note = chosen ? "" : "not chosen: ";
    List<Row> rows = new ArrayList<>();
    for (List<Fusion> group : groups.subList(0, Math.min(MOST_ROWS, groups.size()))) {
      String name =
          note + group.get(0).name() + (group.size() > 1 ? " (" + group.size() + " times)" : "");
      rows.add(row(name, group.get(0).kind(), chosen, group, with.apply(group), baseline));
    }
    List<Fusion> rest = groups.stream().skip(MOST_ROWS).flatMap(List::stream).toList();
    if (!rest.isEmpty()) {
      rows.add(
          row(
              note + rest.size() + " other fusions",
              "other",
              chosen,
              rest,
              with.apply(rest),
              baseline));
    }
    return rows;
  }

  /** Unpriced nodes are in no fusion, so they cancel in the difference. */
  private static Row row(
      String name,
      String kind,
      boolean chosen,
      List<Fusion> fusions,
      Analysis fused,
      Analysis baseline) {
    Totals before = baseline.estimate().totals();
    Totals after = fusions.isEmpty() ? before : fused.estimate().totals();
    return new Row(
        Alternative.of(name, after, before, baseline.confidence()), kind, chosen, fusions);
  }

  private static double seconds(Analysis analysis) {
    return analysis.estimate().totals().seconds();
  }
}
