package io.joulegraph.api.internal.store;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.transform.fusion.rewrite.FusionRewrite;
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
public final class FusedFile {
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
          "clock_mhz",
          "power_limit_w",
          "temperature_c",
          "assumptions");

  private FusedFile() {}

  /** Returns sentences on what was done. The output may be the input. */
  public static List<String> write(FusionStudy study, Path output, int newestOpset) {
    Analysis baseline = study.baseline();
    LoadedModel model = baseline.model();
    ModelSource.FusionWriter writer = LoadedModel.asBadInput(model.source()::fusionWriter);
    refuseNewer(model);
    AtomicFile.checkWritable(output);
    FusionRewrite rewriting =
        model.naming(
            () ->
                FusionRewrite.of(
                    model.model(),
                    baseline.pipeline().bindings(),
                    CustomOperators.installed().vocabulary(),
                    baseline.program(),
                    study.choice(),
                    newestOpset));
    Annotations marks = marks(model, rewriting.groups());
    List<String> notes =
        new ArrayList<>(
            Annotating.copy(
                model, output, channel -> writer.write(rewriting.edit(), marks, channel)));
    notes.addAll(sentences(rewriting, model.model().opsets().getOrDefault("", 0)));
    return notes;
  }

  private static void refuseNewer(LoadedModel model) {
    // Reading the budget refuses annotations of a newer format.
    StoredSettings.budget(model);
    String version = model.model().metadata().getOrDefault(VERSION_KEY, "1");
    if (UserText.integer(version).orElse(0) > FORMAT_VERSION) {
      throw new BadInputException(
          model.file()
              + ": its fusion groups have format version "
              + version
              + ", newer than this joulegraph's "
              + FORMAT_VERSION
              + ". Upgrade joulegraph.");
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
                    "Not rewritten: "
                        + refusal.pattern()
                        + " ("
                        + count
                        + "), since "
                        + refusal.because()
                        + "."));
    if (!rewriting.groups().isEmpty()) {
      sentences.add(
          "Marked as fusion groups: "
              + rewriting.groups().size()
              + ". They save energy only where a compiler fuses them; estimate the file with the graph runtime for its nodes alone.");
    }
    return sentences;
  }
}
