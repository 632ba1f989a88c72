package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.internal.text.TextFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Names the inputs and attributes that a model uses and the rules do not account for. Schemas grow
 * with each release of a runtime, so one that {@code operator-schemas.txt} lacks is named too.
 */
public final class SchemaCoverage {
  private static final Map<String, Schema> SCHEMAS = load();

  /** The table's words for one operator. */
  private record Schema(List<String> inputs, List<String> attributes) {}

  private SchemaCoverage() {}

  /** A sentence for each, as assumptions. */
  public static List<String> gaps(Program program) {
    Set<String> sentences = new LinkedHashSet<>();
    for (Operation node : program.operations()) {
      boolean standard = node.domain().isEmpty() || node.domain().equals("ai.onnx");
      Schema schema =
          SCHEMAS.get(standard ? node.operator() : node.domain() + ":" + node.operator());
      if (schema != null
          && node.unknownBecause() == null
          && node.kind() != OpKind.CUSTOM
          && node.executions() > 0) {
        for (String gap : gaps(node, schema)) {
          sentences.add(
              node.operator() + ": its " + gap + ", so what it does to the cost is left out.");
        }
      }
    }
    return List.copyOf(sentences);
  }

  private static List<String> gaps(Operation node, Schema schema) {
    List<String> gaps = new ArrayList<>();
    boolean variadic = schema.inputs.get(schema.inputs.size() - 1).endsWith("...");
    for (int slot = 0; slot < node.inputs().size() && !variadic; slot++) {
      Tensor input = node.inputs().get(slot);
      if (input != null && slot >= schema.inputs.size()) {
        gaps.add("input " + slot + " is not known");
      } else if (input != null
          && !covers(schema.inputs.get(slot), "" + Tensors.shape(input).rank())) {
        gaps.add("input " + name(schema.inputs.get(slot)) + " is not modelled");
      }
    }
    new TreeMap<>(node.attributes().byName())
        .forEach(
            (name, attribute) -> {
              Optional<String> word =
                  schema.attributes.stream().filter(each -> name(each).equals(name)).findFirst();
              String value = text(attribute);
              if (word.isEmpty() || !covers(word.get(), value)) {
                String given = UserText.quote(value.isEmpty() ? name : name + "=" + value);
                gaps.add(
                    "attribute " + given + (word.isEmpty() ? " is not known" : " is not modelled"));
              }
            });
    return gaps;
  }

  private static String name(String word) {
    int end = word.indexOf('=');
    return word.substring(word.startsWith("!") ? 1 : 0, end < 0 ? word.length() : end);
  }

  private static boolean covers(String word, String value) {
    int values = word.indexOf('=') + 1;
    return !word.startsWith("!")
        && (values == 0 || List.of(word.substring(values).split("\\|")).contains(value));
  }

  /** Empty for anything but one number or text. */
  private static String text(Attribute attribute) {
    if (attribute instanceof Attribute.Reals reals && reals.values().size() == 1) {
      return Float.toString(reals.values().get(0).floatValue()).replaceFirst("\\.0$", "");
    }
    List<?> values =
        attribute instanceof Attribute.Integers integers
            ? integers.values()
            : attribute instanceof Attribute.Texts texts ? texts.values() : List.of();
    return values.size() == 1 ? values.get(0).toString() : "";
  }

  private static Map<String, Schema> load() {
    Map<String, Schema> schemas = new HashMap<>();
    Schema last = new Schema(List.of(), List.of());
    for (String line :
        TextFile.resource(SchemaCoverage.class, "operator-schemas.txt").split("\n", 0)) {
      List<String> words = List.of(line.strip().split(" "));
      if (line.startsWith(" ")) {
        (words.get(0).equals("inputs") ? last.inputs : last.attributes)
            .addAll(words.subList(1, words.size()));
      } else if (!line.isBlank() && !line.startsWith("#")) {
        last = new Schema(new ArrayList<>(), new ArrayList<>());
        schemas.put(words.get(0), last);
      }
    }
    return schemas;
  }
}
