package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Traces the constants that kernels read back to the initializers and Constant nodes that store
 * them. Each of those counts once and whole, however little of it a pass reads.
 */
public final class StoredWeights {
  private final Map<String, Constant> constants = new HashMap<>();

  /** By quantised weight, the scales and zero points that its readers have taken in. */
  private final Map<String, List<Tensor>> scales = new HashMap<>();

  /** Of the weights that no step reads, such as those of a branch that does not run. */
  private final long unreadBytes;

  /**
   * A tensor that follows from constants.
   *
   * @param fold the step that computes it; absent where it is stored
   * @param sourceValues how many stored values it is made from
   * @param fromShapes whether it depends on the shapes of the inputs
   */
  private record Constant(
      Tensor tensor, @Nullable Step fold, double sourceValues, boolean fromShapes) {
    /** With more values than its sources, it cannot be a part or a rearrangement of them. */
    boolean isGenerated() {
      return (double) count(tensor) > sourceValues;
    }
  }

  /** One GPU's share of a constant, in the type in which it is held. */
  private record Share(Constant constant, DataType type, double fraction) {
    long bytes() {
      return Tensors.bytes(type, Math.round((double) count(constant.tensor) * fraction));
    }
  }

  /**
   * What some kernels need in memory throughout.
   *
   * @param tableBytes constants that are no weights: indices, and masks that follow from shapes
   */
  record Resident(long weightBytes, long tableBytes) {}

  /** The program must be unfused. */
  StoredWeights(LoweredProgram program) {
    Map<String, Tensor> unread = new HashMap<>();
    program.program().weights().forEach(weight -> store(weight, unread));
    for (LoweredStep each : program.steps()) {
      Step step = each.step();
      for (Tensor input : step.node().inputs()) {
        if (input != null && input.isConstant() && step.kind() != OpKind.METADATA) {
          unread.remove(input.name());
        }
      }
      if (step.is("Constant")) {
        store(Step.of(step.node()).output(), unread);
      } else if (step.isConstant() || isViewOfConstant(step)) {
        fold(step);
      }
    }
    unreadBytes = unread.values().stream().mapToLong(Tensors::bytes).reduce(0, Math::addExact);
  }

  private void store(Tensor tensor, Map<String, Tensor> unread) {
    constants.put(tensor.name(), new Constant(tensor, null, (double) count(tensor), false));
    if (isWeight(tensor)) {
      unread.put(tensor.name(), tensor);
    }
  }

  /** A loop's body sees one slice of a stack of weights in each iteration. */
  private boolean isViewOfConstant(Step step) {
    Tensor input = step.inputCount() == 1 ? step.optionalInput(0) : null;
    return step.is(OpKind.VIEW)
        && input != null
        && constants.containsKey(input.name())
        && step.inputShape(0).rank() > step.outputShape().rank();
  }

  private void fold(Step step) {
    double values = 0;
    boolean fromShapes = false;
    for (Tensor input : step.inputs()) {
      Constant source = constants.get(input.name());
      fromShapes |= source == null ? !step.is("CastLike") : source.fromShapes;
      values += source != null && passesValues(step, input) ? source.sourceValues : 0;
    }
    for (Tensor output : step.outputs()) {
      constants.put(output.name(), new Constant(output, step, values, fromShapes));
    }
    if (step.isAbsorbed() && step.is(OpKind.DEQUANTIZE)) {
      scales.put(step.input(0).name(), step.inputs().subList(1, step.inputs().size()));
    }
  }

  /** Whether the tensor is a constant, or a loop's view of one. */
  boolean isConstant(Tensor tensor) {
    return tensor.isConstant() || constants.containsKey(tensor.name());
  }

  /** The stored floating-point weights that a constant is made from. */
  public List<Tensor> sources(Tensor operand) {
    Map<String, Share> reached = new LinkedHashMap<>();
    hold(operand, UnaryOperator.identity(), reached);
    return reached.values().stream()
        .map(Share::constant)
        .filter(
            constant ->
                constant.fold == null
                    && isWeight(constant.tensor)
                    && constant.tensor.type().isFloating())
        .map(Constant::tensor)
        .toList();
  }

  Resident residentFor(MemoryUse.Part part) {
    Map<String, Share> held = new HashMap<>();
    Set<String> operands = new HashSet<>();
    for (int index = 0; index < part.unfused().size(); index++) {
      LoweredStep each = part.unfused().get(index);
      for (Tensor input : needsOperands(each) ? each.step().inputs() : List.<Tensor>of()) {
        if (constants.containsKey(input.name())) {
          operands.add(input.name());
          hold(input, part.storageNames().apply(index), held);
        }
      }
    }
    long stored = 0;
    double inFile = 0;
    long generated = 0;
    long tables = 0;
    for (Share share : held.values()) {
      Constant constant = share.constant;
      boolean read = operands.contains(constant.tensor.name()) && count(constant.tensor) > 1;
      if (constant.fold == null && isWeight(constant.tensor)) {
        stored = Math.addExact(stored, share.bytes());
        inFile += (double) Tensors.bytes(constant.tensor);
      } else if (read
          && constant.isGenerated()
          && isWeight(constant.tensor)
          && !constant.fromShapes) {
        generated = Math.addExact(generated, share.bytes());
      } else if (read && (constant.fold == null || constant.isGenerated())) {
        tables = Math.addExact(tables, share.bytes());
      }
    }
    // Unread weights are taken to be converted and split like the rest.
    long unread =
        !part.isFirst()
            ? 0
            : inFile == 0
                ? unreadBytes
                : Math.round((double) unreadBytes * (double) stored / inFile);
    return new Resident(Math.addExact(Math.addExact(stored, generated), unread), tables);
  }

  /** An expert that gets no token in this pass runs no kernel, but its weights stay in memory. */
  private static boolean needsOperands(LoweredStep each) {
    Step step = each.step();
    return !(each.lowering() instanceof Lowering.Free)
        || (!step.isConstant() && step.outputs().stream().anyMatch(output -> count(output) == 0));
  }

  /** Adds a kernel's operand and all that it is made from, each at the largest share so far. */
  private void hold(Tensor operand, UnaryOperator<String> storageName, Map<String, Share> held) {
    Constant whole = constants.get(operand.name());
    if (whole == null || count(whole.tensor) == 0) {
      return;
    }
    double fraction = (double) count(operand) / (double) count(whole.tensor);
    Deque<Share> pending = new ArrayDeque<>(List.of(new Share(whole, operand.type(), fraction)));
    scales
        .getOrDefault(operand.name(), List.of())
        .forEach(scale -> push(pending, scale, scale.type(), fraction));
    while (!pending.isEmpty()) {
      Share share = pending.remove();
      String name = storageName.apply(share.constant.tensor.name());
      Share earlier = held.get(name);
      if (earlier != null
          && earlier.type.bits() * earlier.fraction >= share.type.bits() * fraction) {
        continue;
      }
      held.put(name, share);
      Step fold = share.constant.fold;
      for (Tensor input : fold == null ? List.<Tensor>of() : fold.inputs()) {
        if (fold != null && passesValues(fold, input)) {
          // A reader may have narrowed the type, as --dtype fp8 does behind a Transpose.
          push(
              pending,
              input,
              input.type() == share.constant.tensor.type() ? share.type : input.type(),
              fraction);
        }
      }
    }
  }

  private void push(Deque<Share> pending, Tensor tensor, DataType type, double fraction) {
    Constant constant = constants.get(tensor.name());
    if (constant != null) {
      pending.add(new Share(constant, type, fraction));
    }
  }

  /**
   * Whether the input's values go into the step's result, and not only its shape, its type or
   * indices.
   */
  private static boolean passesValues(Step step, Tensor input) {
    return step.kind() != OpKind.METADATA
        && input.type() != DataType.INT64
        && (!step.is("CastLike") || input.equals(step.input(0)));
  }

  /** Scalars are arguments of kernels, and 64-bit integers are shapes and indices. */
  static boolean isWeight(Tensor stored) {
    return count(stored) > 1 && stored.type() != DataType.INT64;
  }

  private static long count(Tensor tensor) {
    return tensor.shape() == null ? 0 : Tensors.count(tensor);
  }
}
