package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.passes.internal.engine.CompiledRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.partition.StageMemory;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.passes.internal.scenario.Scenario;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;

/**
 * An estimate's plan, and its energy and memory by stage. Clocks are those of the first execution.
 */
public record PlanSection(EstimateResult estimate) {
  private static final int MOST_STAGES = 16;

  void json(Json json) {
    if (estimate.request().hasPlan()) {
      keys(json, "plan", PlanWriter.entries(estimate.plan()));
    }
    json.object("kinds", () -> kinds(json, this::joules))
        .objects("stages", estimate.first().stages(), stage -> stage(json, stage));
  }

  private double joules(Purpose.Kind kind) {
    return estimate.first().stages().stream()
        .mapToDouble(stage -> estimate.joules(stage.index(), kind))
        .sum();
  }

  private int layers(Stage stage) {
    return estimate.compiled().first().layersOf(stage.index());
  }

  public static Json keys(Json json, String name, Map<PlanKey, Object> entries) {
    return json.object(name, () -> entries.forEach((key, value) -> json.put(key.key(), value)));
  }

  private void stage(Json json, Stage stage) {
    StageMemory memory = estimate.compiled().memory(stage.index());
    Prices prices = stage.prices().model();
    json.put("stage", stage.index())
        .put("gpu", stage.gpu().id())
        .put("devices", stage.device().replicas())
        .put("layers", layers(stage))
        .put("clock_mhz", prices.clockMhz())
        .put("power_limit_w", prices.powerLimitWatts())
        .put("energy_j", Weighted.sum(estimate.iterations(), each -> each.joules(stage.index())));
    kinds(json, kind -> estimate.joules(stage.index(), kind));
    json.begin("memory")
        .put("weight_bytes", memory.weightBytes())
        .put("gradient_bytes", memory.gradientBytes())
        .put("optimizer_bytes", memory.optimizerBytes())
        .put("activation_bytes", memory.activationBytes())
        .put("kv_cache_bytes", memory.cacheBytes())
        .put("total_bytes", memory.totalBytes())
        .put("capacity_bytes", stage.gpu().memoryBytes())
        .put("excess_bytes", Math.max(0, estimate.compiled().excessBytes(stage.index())))
        .end();
  }

  private static void kinds(Json json, ToDoubleFunction<Purpose.Kind> joules) {
    for (Purpose.Kind kind : Purpose.Kind.values()) {
      json.put(UserText.spelling(kind) + "_j", joules.applyAsDouble(kind));
    }
  }

  String headline() {
    long gpus = estimate.plan().sizes().gpus();
    return (estimate.request().scenario() instanceof Scenario.Requests
            ? "Each step"
            : "One iteration")
        + (gpus > 1 ? " on " + gpus + " GPUs" : "")
        + ": "
        + PlanWriter.summary(estimate.plan());
  }

  String text() {
    return "\n" + energy() + "\n" + memory();
  }

  private TextTable energy() {
    TextTable table = new TextTable("llrrrrrrr");
    table.row(
        "By stage",
        "GPU",
        "layers",
        "MHz",
        "energy",
        "compute",
        "communication",
        "idle",
        "optimizer");
    List<Stage> stages = estimate.first().stages();
    for (Stage stage : stages) {
      int index = stage.index();
      if (stages.size() <= MOST_STAGES || index < MOST_STAGES - 2 || index == stages.size() - 1) {
        String gpus = stage.device().replicas() + " x " + stage.gpu().id();
        long clock = Math.round(stage.prices().model().clockMhz());
        row(table, kind -> estimate.joules(index, kind), "  " + index, gpus, layers(stage), clock);
      } else if (index == MOST_STAGES - 2) {
        table.row("  ...");
      }
    }
    if (stages.size() > 1) {
      row(table, this::joules, "  all", "", stages.stream().mapToInt(this::layers).sum(), "");
    }
    return table;
  }

  private static void row(TextTable table, ToDoubleFunction<Purpose.Kind> joules, Object... first) {
    double whole = Arrays.stream(Purpose.Kind.values()).mapToDouble(joules).sum();
    List<Object> cells = new ArrayList<>(List.of(first));
    cells.add(Units.joules(whole));
    for (Purpose.Kind kind : Purpose.Kind.values()) {
      cells.add(Units.percent(joules.applyAsDouble(kind), whole));
    }
    table.row(cells.toArray());
  }

  private TextTable memory() {
    CompiledRequest compiled = estimate.compiled();
    Stage stage = estimate.first().stages().get(compiled.tightestStage());
    StageMemory memory = compiled.memory(stage.index());
    StringJoiner parts = new StringJoiner(", ");
    BiConsumer<String, Long> part =
        (name, bytes) -> {
          if (bytes > 0) {
            parts.add(name + " " + Units.bytes(bytes));
          }
        };
    part.accept("weights", memory.weightBytes());
    part.accept("gradients", memory.gradientBytes());
    part.accept("optimizer", memory.optimizerBytes());
    part.accept("activations", memory.activationBytes());
    part.accept("KV cache", memory.cacheBytes());
    String excess = Units.bytes(compiled.excessBytes(stage.index()));
    String verdict = estimate.fits() ? "fits: " : "does not fit, by " + excess + ": ";
    String use = Units.bytes(memory.totalBytes()) + " of " + Units.bytes(stage.gpu().memoryBytes());
    String where =
        estimate.first().stages().size() > 1 ? " of stage " + stage.index() + ", the fullest" : "";
    return new TextTable("ll").row("Memory", verdict + use + " on each GPU" + where).row("", parts);
  }
}
