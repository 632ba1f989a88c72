package io.joulegraph.passes.internal.search.fuse;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.annotate.ModelCopy;
import io.joulegraph.passes.internal.annotate.StoredSettings;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.fusion.rewrite.FusionRewrite;
import io.joulegraph.passes.internal.transform.shard.Partitioner;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;

/**
 * Writes a model with its chosen fusions: as ONNX operators where it can, and else as marked
 * groups.
 */
public final class FusedModelWriter {
  private static final String VERSION_KEY = Annotations.FUSION_PREFIX + "format_version";
  private static final String GROUP_KEY = Annotations.FUSION_PREFIX + "group";
  private static final int FORMAT_VERSION = 1;

  /** The annotations that an estimate of the unfused model left. A budget and its settings stay. */
  private static final Set<String> RESULTS =
      Set.of(
          "energy_j",
          "variance_j2",
          "time_s",
          "interval_low_j",
          "interval_high_j",
          "confidence",
          "unpriced_nodes",
          "fits",
          "clock_mhz",
          "power_limit_w",
          "temperature_c",
          "assumptions");

  private FusedModelWriter() {}

  /** Returns sentences on what was done. The output may be the input. */
  public static List<String> write(FusionSearch search, Path output, int newestOpset) {
    EstimateResult fused = search.fused();
    LoadedModel model = fused.model();
    ModelSource.FusionWriter writer = LoadedModel.asBadInput(model.source()::fusionWriter);
    refuseNewer(model);
    AtomicFile.checkWritable(output);
    // The file holds the whole graph, so its fusions are those of one GPU that runs it node by
    // node.
    EstimateRequest request = fused.request();
    ExecutionPlan priced = fused.compiled().first();
    boolean asPriced =
        request.options().runtime().fuses()
            && Partitioner.Degrees.of(fused.plan()).equals(Partitioner.Degrees.NONE);
    CompileOptions options =
        request
            .options()
            .with(RuntimeProfile.GRAPH)
            .with(request.options().fusion().pricedOn(priced.hardware().get(0)));
    ExecutionPlan whole =
        asPriced
            ? priced
            : Engine.withoutFolding()
                .compile(request.with(options).with(fused.gpu()).proposing(Plan.ONE_GPU))
                .first();
    ShardFusion fusion = whole.model().fusion().orElseThrow();
    Bindings bindings =
        request.scenario().executions(model.model(), request.bindings()).get(0).value();
    FusionRewrite rewriting =
        model.withFileInErrors(
            () ->
                FusionRewrite.of(
                    model.model(),
                    bindings,
                    CustomOperators.installed().vocabulary(),
                    fusion.program(),
                    fusion.selection(),
                    newestOpset));
    Annotations marks = marks(model, rewriting.groups());
    List<String> notes =
        new ArrayList<>(
            ModelCopy.write(
                model, output, channel -> writer.write(rewriting.edit(), marks, channel)));
    notes.addAll(sentences(rewriting, model.model().opsets().getOrDefault("", 0)));
    if (!asPriced) {
      notes.add(
          "The file has the fusions of the whole graph on one GPU. The plan or the runtime may rule out some of them.");
    }
    return notes;
  }

  private static void refuseNewer(LoadedModel model) {
    // Reading the budget refuses annotations of a newer format.
    StoredSettings.budget(model);
    String version = model.model().metadata().getOrDefault(VERSION_KEY, "1");
    if (UserText.integer(version).orElse(0) > FORMAT_VERSION) {
      throw new BadInputException(
          "%s: its fusion groups have format version %s, newer than this joulegraph's %s. Upgrade joulegraph."
              .formatted(model.file(), version, FORMAT_VERSION));
    }
  }

  private static Annotations marks(LoadedModel model, List<FusionRewrite.Group> groups) {
    Map<String, String> onModel = new HashMap<>(model.model().metadata());
    onModel
        .keySet()
        .removeIf(
            key ->
                !key.startsWith(Annotations.PREFIX)
                    || key.startsWith(Annotations.FUSION_PREFIX)
                    || RESULTS.contains(key.substring(Annotations.PREFIX.length())));
    onModel.put(VERSION_KEY, Integer.toString(FORMAT_VERSION));
    Map<Integer, Map<String, String>> onNodes = new HashMap<>();
    for (int number = 0; number < groups.size(); number++) {
      onModel.put(GROUP_KEY + "." + number, groups.get(number).name());
      for (int id : groups.get(number).ids()) {
        onNodes
            .computeIfAbsent(id, key -> new HashMap<>())
            .merge(GROUP_KEY, Integer.toString(number), (earlier, next) -> earlier + "," + next);
      }
    }
    return new Annotations(onModel, onNodes);
  }

  private static List<String> sentences(FusionRewrite rewriting, int opset) {
    List<String> sentences = new ArrayList<>();
    StringJoiner rewritten =
        new StringJoiner(", ", "Rewritten as ONNX operators: ", ".")
            .setEmptyValue("Nothing could be rewritten as an ONNX operator.");
    rewriting.rewritten().forEach((idiom, count) -> rewritten.add(idiom + " (" + count + ")"));
    sentences.add(rewritten.toString());
    if (rewriting.edit().opset() > opset) {
      sentences.add("The opset rose from " + opset + " to " + rewriting.edit().opset() + ".");
    }
    rewriting
        .refused()
        .forEach(
            (refusal, count) ->
                sentences.add(
                    "Not rewritten: %s (%s), since %s."
                        .formatted(refusal.pattern(), count, refusal.because())));
    if (!rewriting.groups().isEmpty()) {
      sentences.add(
          "Marked as fusion groups: "
              + rewriting.groups().size()
              + ". They save energy only where a compiler fuses them; estimate the file with the graph runtime for its nodes alone.");
    }
    return sentences;
  }
}
