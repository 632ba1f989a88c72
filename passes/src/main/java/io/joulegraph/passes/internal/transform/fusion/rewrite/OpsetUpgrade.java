package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.transform.fusion.pattern.Replacement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;

/**
 * Carries a model's nodes to a newer opset. Most versions only add types or options. Those that
 * changed what an existing node means are listed here, with a conversion or as a limit.
 */
final class OpsetUpgrade {
  private static final int UNCHANGED = 0;

  private final Model model;
  private final int opset;
  private final List<Node> nodes;
  private final Map<Integer, Integer> ranks = new HashMap<>();

  /** The newest opset that the model can have, and what prevents the next. */
  record Limit(int opset, String because) {}

  OpsetUpgrade(Model model, Program program) {
    this.model = model;
    this.opset = model.opsets().getOrDefault("", 0);
    this.nodes =
        Subgraphs.withNested(model.graph()).stream()
            .flatMap(graph -> graph.nodes().stream())
            .filter(node -> node.domain().isEmpty())
            .toList();
    for (Operation operation : program.operations()) {
      if (operation.kind() == OpKind.SOFTMAX && operation.unknownBecause() == null) {
        ranks.put(operation.origin(), Step.of(operation).inputShape(0).rank());
      }
    }
  }

  Limit limit(int wanted) {
    if (!model.functions().isEmpty() && wanted > opset) {
      return new Limit(opset, "the model's functions are written in opset " + opset);
    }
    Limit limit =
        new Limit(Math.max(opset, wanted), "the newest allowed is " + Math.max(opset, wanted));
    for (Node node : nodes) {
      int version = incompatibleFrom(node);
      if (version > opset && version <= limit.opset()) {
        limit =
            new Limit(
                version - 1, "the model's " + node.operator() + " changes in opset " + version);
      }
    }
    return limit;
  }

  private int incompatibleFrom(Node node) {
    Attributes attributes = node.attributes();
    return switch (node.operator()) {
      case "Scan" -> 9;
      case "TopK", "Upsample", "Slice" -> 10;
      case "Scatter", "Pad", "Clip" -> 11;
      case "Resize" ->
          opset < 11
              ? 11
              : attributes.text("coordinate_transformation_mode", "").equals("tf_half_pixel_for_nn")
                  ? 13
                  : UNCHANGED;

      case "Dropout" -> node.outputs().size() > 1 && opset < 10 ? 10 : UNCHANGED;
      case "Softmax", "LogSoftmax", "Hardmax" -> isOverLastAxis(node) ? UNCHANGED : 13;
      case "BatchNormalization" ->
          attributes.integer("spatial", 1) != 1 ? 9 : node.outputs().size() > 1 ? 14 : UNCHANGED;
      case "RoiAlign" -> 16;
      case "AveragePool", "LpPool", "MaxPool" ->
          attributes.integer("ceil_mode", 0) == 0 ? UNCHANGED : opset < 19 ? 19 : 22;
      case "DFT", "GridSample" -> 20;
      case "GroupNormalization" -> 21;
      default -> UNCHANGED;
    };
  }

  /** Before opset 13 a row is everything from the axis on. */
  private boolean isOverLastAxis(Node softmax) {
    long axis = softmax.attributes().integer("axis", 1);
    return axis == -1 || axis == ranks.getOrDefault(softmax.id(), Integer.MAX_VALUE) - 1;
  }

  /** The nodes that must be rewritten for the target opset, which lies within the limit. */
  Map<Integer, List<Node>> to(int target, FreshNames names) {
    Map<Integer, List<Node>> converted = new HashMap<>();
    for (Node node : nodes) {
      List<Node> replacement =
          converted(node, version -> opset < version && version <= target, names);
      if (!replacement.isEmpty()) {
        converted.put(node.id(), replacement);
      }
    }
    return converted;
  }

  private static List<Node> converted(Node node, IntPredicate crosses, FreshNames names) {
    Map<String, Attribute> attributes = new HashMap<>(node.attributes().byName());
    String moved = "";
    switch (node.operator()) {
      case "ReduceSum", "Squeeze", "Unsqueeze" -> moved = crosses.test(13) ? "axes" : "";
      case "ReduceL1",
          "ReduceL2",
          "ReduceLogSum",
          "ReduceLogSumExp",
          "ReduceMax",
          "ReduceMean",
          "ReduceMin",
          "ReduceProd",
          "ReduceSumSquare" ->
          moved = crosses.test(18) ? "axes" : "";
      case "Split" -> {
        moved = crosses.test(13) ? "split" : "";
        boolean sized =
            attributes.containsKey("split")
                || node.inputs().stream().skip(1).anyMatch(input -> !input.isEmpty());
        if (crosses.test(18) && !sized) {
          attributes.put(
              "num_outputs", new Attribute.Integers(List.of((long) node.outputs().size())));
        }
      }
      case "Softmax", "LogSoftmax", "Hardmax" -> {
        if (crosses.test(13)) {
          attributes.put("axis", new Attribute.Integers(List.of(-1L)));
        }
      }
      // Without the input that asks for training, Dropout passes its values on at any ratio.
      case "Dropout" -> attributes.remove(crosses.test(12) ? "ratio" : "");
      case "BatchNormalization" -> attributes.remove(crosses.test(9) ? "spatial" : "");
      default -> {}
    }
    List<Node> replacement = new ArrayList<>();
    List<String> inputs = new ArrayList<>(node.inputs());
    if (attributes.remove(moved) instanceof Attribute.Integers list) {
      long[] values = list.values().stream().mapToLong(Long::longValue).toArray();
      StoredTensor tensor =
          new StoredTensor(DataType.INT64, Shape.of(values.length), TensorData.ofIntegers(values));
      Attributes value = Attributes.NONE.and("value", new Attribute.OfTensor(tensor));
      String name = names.fresh();
      int id = Replacement.PREPARATION;
      replacement.add(
          new Node(id, name, "", "Constant", List.of(), List.of(name), value, List.of()));
      inputs.add(name);
    }
    if (!attributes.equals(node.attributes().byName())) {
      Attributes kept = new Attributes(attributes);
      replacement.add(
          new Node(
              node.id(),
              node.name(),
              "",
              node.operator(),
              inputs,
              node.outputs(),
              kept,
              node.scope()));
    }
    return replacement;
  }
}
