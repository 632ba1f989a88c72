package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Writes an estimate into a copy of its model, as metadata under {@code joulegraph.}. */
public final class Annotator {
  private static final String PREFIX = StoredSettings.PREFIX;

  /** Double.toString differs between JDKs; ten digits of the exact value do not. */
  private static final MathContext DIGITS = new MathContext(10);

  private final Map<Integer, List<NodeEstimate>> byOrigin = new HashMap<>();
  private final Map<Integer, Map<String, String>> byNodeId = new HashMap<>();

  private final boolean hasPlan;

  private Annotator(EstimateResult result) {
    hasPlan = result.request().hasPlan();
    for (NodeEstimate node : result.breakdown().nodes()) {
      byOrigin.computeIfAbsent(node.node().origin(), origin -> new ArrayList<>(1)).add(node);
    }
  }

  /** Returns what was done to keep external data reachable. The output may be the input. */
  public static List<String> write(EstimateResult result, BudgetTerms budget, Path output) {
    LoadedModel model = result.model();

    AtomicFile.checkWritable(output);
    ModelSource.AnnotationWriter writer = LoadedModel.asBadInput(model.source()::annotationWriter);
    if (!model.model().equals(model.source().model())) {
      throw new BadInputException(
          "this estimate is of another order of the nodes than "
              + model.file()
              + " has. Write the reordered model, load that, and annotate it.");
    }
    Annotations annotations = annotations(result, budget);
    return ModelCopy.write(model, output, channel -> writer.write(annotations, channel));
  }

  /** The keys of the model and of each of its nodes. */
  public static Annotations annotations(EstimateResult result, BudgetTerms budget) {
    Annotator annotator = new Annotator(result);
    annotator.annotate(result.model().model().graph());
    return new Annotations(onModel(result, budget), annotator.byNodeId);
  }

  /** A function call, a branch or a loop carries the sum of what runs inside it. */
  private List<NodeEstimate> annotate(Graph graph) {
    List<NodeEstimate> all = new ArrayList<>();
    for (Node node : graph.nodes()) {
      List<NodeEstimate> parts = new ArrayList<>(byOrigin.getOrDefault(node.id(), List.of()));
      for (Attribute attribute : node.attributes().byName().values()) {
        if (attribute instanceof Attribute.OfGraph body) {
          parts.addAll(annotate(body.graph()));
        }
      }
      byNodeId.put(node.id(), onNode(parts));
      all.addAll(parts);
    }
    return all;
  }

  private Map<String, String> onNode(List<NodeEstimate> parts) {
    Map<String, String> keys = new LinkedHashMap<>();
    NodeCost cost = NodeCost.sum(parts.stream().map(NodeEstimate::cost).toList());
    Optional<NodeEstimate> unpriced = parts.stream().filter(part -> !part.isPriced()).findFirst();
    Source source = cost.source();
    if (source != null || unpriced.isEmpty()) {
      put(keys, "energy_j", cost.energyJoules());
      put(keys, "variance_j2", cost.varianceJoules2());
      put(keys, "time_s", cost.seconds());
      keys.put(PREFIX + "source", source == null ? "free" : UserText.spelling(source));
    }
    if (hasPlan && !parts.isEmpty()) {
      put(keys, "stage", parts.get(0).placement().stage());
      List<String> splitBy = parts.get(0).placement().splitBy();
      if (!splitBy.isEmpty()) {
        keys.put(PREFIX + "split_by", String.join(",", splitBy));
      }
    }
    unpriced.ifPresent(part -> keys.put(PREFIX + "unpriced", part.because()));
    return keys;
  }

  public static Map<String, String> onModel(EstimateResult result, BudgetTerms given) {
    BudgetTerms budget = given.over(StoredSettings.budget(result.model()));

    Map<String, String> keys = new LinkedHashMap<>();
    put(keys, "format_version", StoredSettings.FORMAT_VERSION);
    keys.put(PREFIX + "fits", Boolean.toString(result.fits()));
    put(keys, "energy_j", result.totals().energyJoules());
    put(keys, "variance_j2", result.varianceJoules2());
    put(keys, "time_s", result.totals().seconds());
    put(keys, "interval_low_j", result.intervalJoules().low());
    put(keys, "interval_high_j", result.intervalJoules().high());
    put(keys, "confidence", result.confidence().level());
    put(keys, "unpriced_nodes", result.breakdown().unpriced().size());
    StoredSettings.keys(result, budget).forEach((key, value) -> keys.put(PREFIX + key, value));
    put(keys, "clock_mhz", result.prices().clockMhz());
    put(keys, "power_limit_w", result.prices().powerLimitWatts());
    put(keys, "temperature_c", result.prices().temperatureCelsius());
    keys.put(PREFIX + "assumptions", String.join("\n", result.assumptions()));
    return keys;
  }

  private static void put(Map<String, String> keys, String key, double value) {
    keys.put(PREFIX + key, number(value));
  }

  static String number(double value) {
    return value == 0
        ? "0"
        : new BigDecimal(value).round(DIGITS).stripTrailingZeros().toPlainString();
  }
}
