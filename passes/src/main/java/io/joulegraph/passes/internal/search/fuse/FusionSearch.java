package io.joulegraph.passes.internal.search.fuse;

import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.pipeline.FusionPolicy;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.passes.internal.search.rank.Ranking;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The fusions of a model, each priced against the model without any.
 *
 * @param fused with every chosen fusion
 */
public record FusionSearch(
    EstimateResult baseline, EstimateResult fused, Ranking<FusionSearch.Row> ranking) {
  /** Each row is a whole estimate, so the rarest fusions share one. */
  private static final int MOST_ROWS = 60;

  /** The {@link FusionPolicy#timeWeight}s that are tried where a time limit is missed. */
  private static final List<Double> TIME_WEIGHTS = List.of(1.0, 10.0, 1000.0);

  /**
   * The model with the repeats of one fusion applied, or with all that were chosen.
   *
   * @param kind {@code all}, {@code other} or a {@link Fusion#kind}
   */
  public record Row(Alternative alternative, String kind, boolean chosen, List<Site> sites) {
    public boolean isAll() {
      return kind.equals("all");
    }
  }

  /** One place where a fusion applies. */
  public record Site(List<String> nodes, int kernels) {}

  /** What the repeats of a fusion have in common. */
  private record Group(String name, String kind) {}

  public static FusionSearch of(EstimateRequest given, OptionalDouble maxSeconds) {
    // The fused runtime is the graph runtime with our own fusions, so either is ranked as that
    // pair.
    RuntimeProfile runtime = given.options().runtime();
    boolean ideal = runtime.lowering().equals(RuntimeProfile.GRAPH.lowering());
    Engine engine = Engine.withoutFolding();
    EstimateResult baseline = engine.estimate(ideal ? given.with(RuntimeProfile.GRAPH) : given);
    EstimateRequest fusing = ideal ? given.with(RuntimeProfile.named("fused")) : given;

    EstimateResult fused =
        engine.estimate(fusing.with(fusing.options().with(FusionPolicy.forced(0))));
    for (double weight : TIME_WEIGHTS) {
      if (fused.seconds() > maxSeconds.orElse(Double.POSITIVE_INFINITY)) {
        EstimateResult quicker =
            engine.estimate(fusing.with(fusing.options().with(FusionPolicy.forced(weight))));
        fused = quicker.seconds() < fused.seconds() ? quicker : fused;
      }
    }
    Rows rows = new Rows(engine, baseline, fused);
    List<Row> all = new ArrayList<>(rows.of(true));
    all.add(
        0,
        rows.row(
            "all chosen fusions",
            "all",
            true,
            all.stream().flatMap(row -> row.sites.stream()).toList(),
            fused));
    all.addAll(rows.of(false));
    return new FusionSearch(
        baseline, fused, Ranking.of(all, Row::alternative, maxSeconds, given.confidence()));
  }

  /** The row of all chosen fusions together. */
  public Row all() {
    return ranking.all().filter(Row::isAll).findFirst().orElseThrow();
  }

  /** Whether the chosen fusions together keep the time limit. */
  public boolean isInTime() {
    return ranking.best().stream().anyMatch(Row::isAll);
  }

  private record Rows(Engine engine, EstimateResult baseline, EstimateResult fused) {
    /** A row for each group of the chosen fusions, or of the rejected ones. */
    List<Row> of(boolean chosen) {
      Function<FusionPlanner.Selection, List<Fusion>> among =
          chosen ? FusionPlanner.Selection::chosen : FusionPlanner.Selection::rejected;
      Map<Fusion, Group> groupOf = new IdentityHashMap<>();
      Map<Group, Set<Site>> sites = new LinkedHashMap<>();
      for (Weighted<ExecutionPlan> execution : fused.compiled().executions()) {
        ShardFusion found = execution.value().model().fusion().orElseThrow();
        // A decode step may fuse one place with a node more or less than the prefill does.
        Map<Group, Set<String>> earlier = new HashMap<>();
        sites.forEach((group, places) -> earlier.put(group, nodes(places)));
        for (Fusion fusion : among.apply(found.selection())) {
          Group group = new Group(fusion.name(), fusion.kind());
          groupOf.put(fusion, group);
          Site site = new Site(found.nodes(fusion), fusion.launches());
          if (site.nodes.stream().noneMatch(earlier.getOrDefault(group, Set.of())::contains)) {
            sites.computeIfAbsent(group, key -> new LinkedHashSet<>()).add(site);
          }
        }
      }
      Function<Set<Group>, EstimateResult> with =
          groups -> {
            CompileOptions options = fused.request().options();
            return engine.estimate(
                fused
                    .request()
                    .with(
                        options.with(
                            options
                                .fusion()
                                .applying(
                                    selection ->
                                        among.apply(selection).stream()
                                            .filter(fusion -> groups.contains(groupOf.get(fusion)))
                                            .toList()))));
          };

      String note = chosen ? "" : "not chosen: ";
      List<Row> rows = new ArrayList<>();
      Set<Group> rarest = new HashSet<>();
      List<Site> rest = new ArrayList<>();
      for (Map.Entry<Group, Set<Site>> each :
          sites.entrySet().stream()
              .sorted(Comparator.comparingInt(entry -> -entry.getValue().size()))
              .toList()) {
        Group group = each.getKey();
        int count = each.getValue().size();
        if (rows.size() < MOST_ROWS) {
          rows.add(
              row(
                  note + group.name + (count > 1 ? " (" + count + " times)" : ""),
                  group.kind,
                  chosen,
                  List.copyOf(each.getValue()),
                  with.apply(Set.of(group))));
        } else {
          rarest.add(group);
          rest.addAll(each.getValue());
        }
      }
      if (!rest.isEmpty()) {
        rows.add(
            row(note + rest.size() + " other fusions", "other", chosen, rest, with.apply(rarest)));
      }
      return rows;
    }

    private static Set<String> nodes(Set<Site> sites) {
      return sites.stream().flatMap(site -> site.nodes.stream()).collect(Collectors.toSet());
    }

    /** Unpriced nodes are in no fusion, so they cancel in the difference. */
    Row row(String name, String kind, boolean chosen, List<Site> sites, EstimateResult result) {
      return new Row(
          Alternative.ofPriced(name, sites.isEmpty() ? baseline : result, baseline),
          kind,
          chosen,
          sites);
    }
  }
}
