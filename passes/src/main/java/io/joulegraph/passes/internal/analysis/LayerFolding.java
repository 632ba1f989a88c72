package io.joulegraph.passes.internal.analysis;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A program with all but four of its equal layers taken out, so that the passes work on those once.
 *
 * <p>The first and the last layer stay, since they differ in what they meet. The third stands for
 * all that were taken out, and the second shows whether that is sound: the passes must treat both
 * alike. Steps are numbered as in the whole program unless they are called folded.
 */
public final class LayerFolding {
  private static final int KEPT = 4;

  private final Program whole;
  private final RepeatedLayers layers;
  private final Map<String, RepeatedLayers.Lifetime> lifetimes;

  /** The steps that are taken out. */
  private final int from;

  private final int to;

  private LayerFolding(
      Program whole, RepeatedLayers layers, Map<String, RepeatedLayers.Lifetime> lifetimes) {
    this.whole = whole;
    this.layers = layers;
    this.lifetimes = lifetimes;
    from = layers.start() + (KEPT - 1) * layers.period();
    to = Math.max(from, layers.end() - layers.period());
  }

  /** Takes nothing out. */
  public static LayerFolding none(Program whole) {
    return new LayerFolding(whole, new RepeatedLayers(0, 1, 0), Map.of());
  }

  public static LayerFolding of(Program whole) {
    Map<String, RepeatedLayers.Lifetime> lifetimes = RepeatedLayers.Lifetime.of(whole.operations());
    RepeatedLayers layers = RepeatedLayers.find(whole, lifetimes);
    return layers.count() > KEPT ? new LayerFolding(whole, layers, lifetimes) : none(whole);
  }

  public Program whole() {
    return whole;
  }

  public boolean folds() {
    return to > from;
  }

  /** The number of steps in a layer. */
  public int period() {
    return layers.period();
  }

  /** The first step of the layer that stands for the others. The second layer ends there. */
  public int representative() {
    return from - layers.period();
  }

  /** The folded step that stands for a step. */
  public int folded(int step) {
    return step < from
        ? step
        : step >= to ? step - (to - from) : representative() + (step - from) % layers.period();
  }

  /** The step that a folded one is. */
  public int unfolded(int foldedStep) {
    return foldedStep < from ? foldedStep : foldedStep + (to - from);
  }

  /** The program without those layers, and without their weights, inputs and outputs. */
  public Program program() {
    if (!folds()) {
      return whole;
    }
    List<Operation> all = whole.operations();
    List<Operation> kept = new ArrayList<>(all.subList(0, from));
    for (int step = to; step < layers.end(); step++) {
      // The last layer now follows the third, so it reads what the fourth did.
      Operation last = all.get(step);
      List<@Nullable Tensor> inputs = new ArrayList<>(last.inputs());
      for (int slot = 0; slot < inputs.size(); slot++) {
        Tensor input = inputs.get(slot);
        if (input != null && isTakenOut(input)) {
          inputs.set(slot, all.get(from + step - to).inputs().get(slot));
        }
      }
      kept.add(Step.of(last).withTensors(inputs, last.outputs()).operation());
    }
    kept.addAll(all.subList(layers.end(), all.size()));
    Map<String, Tensor> outputs = new LinkedHashMap<>(whole.outputs());
    outputs.values().removeIf(this::isTakenOut);
    List<Tensor> fed = whole.inputs().stream().filter(input -> !isTakenOut(input)).toList();
    List<Tensor> weights = whole.weights().stream().filter(weight -> !isTakenOut(weight)).toList();
    return new Program(fed, weights, kept, outputs, whole.assumptions());
  }

  private boolean isTakenOut(Tensor tensor) {
    RepeatedLayers.Lifetime lifetime = lifetimes.get(tensor.name());
    return lifetime != null && lifetime.first >= from && lifetime.first < to;
  }

  /** The name, in a step's own layer, of a tensor that its folded step names. */
  public String tensorName(int step, String foldedName) {
    if (!folds()) {
      return foldedName;
    }
    List<@Nullable Tensor> inputs = whole.operations().get(unfolded(folded(step))).inputs();
    for (int slot = 0; slot < inputs.size(); slot++) {
      Tensor input = inputs.get(slot);
      if (input != null && input.name().equals(foldedName)) {
        return requireNonNull(whole.operations().get(step).inputs().get(slot)).name();
      }
    }
    int shift = step - folded(step);
    RepeatedLayers.Lifetime lifetime = lifetimes.get(foldedName);
    if (lifetime == null) {
      // A pass made it up, for this layer alone.
      return foldedName + "@" + shift;
    }
    int first = folded(lifetime.first) + shift;
    boolean shared =
        lifetime.first < layers.start()
            || (!lifetime.written && lifetime.last - lifetime.first > layers.period());
    if (shared || lifetime.first >= layers.end() || first >= layers.end()) {
      return foldedName;
    }
    Operation operation = whole.operations().get(first);
    return requireNonNull(
            (lifetime.written ? operation.outputs() : operation.inputs()).get(lifetime.slot))
        .name();
  }
}
