package io.joulegraph.passes.internal.ir;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A node of the model and the operation that runs in its place. Passes keep one step per node, in
 * order, so that results still name every node.
 *
 * @param absorbedBecause why nothing runs, where another step took the work over
 */
public record Step(Operation node, Operation operation, @Nullable String absorbedBecause) {
  /** The attribute that marks a GEMM which first casts its input to the fp8 of its weight. */
  public static final String CASTS_INPUT_TO_FP8 = "casts_input_to_fp8";

  private static final String STORED_RATIO = "stored_ratio_";

  /** The attribute that marks a scatter which writes into its first input, and does not copy it. */
  public static final String IN_PLACE = "in_place";

  public static Step of(Operation node) {
    return new Step(node, node, null);
  }

  public String operator() {
    return operation.operator();
  }

  public String domain() {
    return operation.domain();
  }

  public OpKind kind() {
    return operation.kind();
  }

  public Attributes attributes() {
    return operation.attributes();
  }

  public long executions() {
    return operation.executions();
  }

  public boolean isAbsorbed() {
    return absorbedBecause != null;
  }

  public Step absorbed(String because) {
    return new Step(node, operation, because);
  }

  /** The same operator on other tensors. */
  public Step withTensors(List<@Nullable Tensor> inputs, List<@Nullable Tensor> outputs) {
    return withOperator(operator(), kind(), attributes(), inputs, outputs);
  }

  public Step mapInputs(UnaryOperator<Tensor> change) {
    return withTensors(Tensors.map(operation.inputs(), change), operation.outputs());
  }

  public Step withAttribute(String name, long value) {
    Map<String, Attribute> changed = new HashMap<>(attributes().byName());
    changed.put(name, new Attribute.Integers(List.of(value)));
    return withOperator(
        operator(), kind(), new Attributes(changed), operation.inputs(), operation.outputs());
  }

  /**
   * Notes that a weight is stored in that many bytes, as packed or with its scales. Shards keep the
   * ratio.
   */
  public Step withStoredBytes(int slot, long bytes) {
    Attribute ratio =
        new Attribute.Reals(List.of((double) bytes / (double) Tensors.bytes(input(slot))));
    return withOperator(
        operator(),
        kind(),
        attributes().and(STORED_RATIO + slot, ratio),
        operation.inputs(),
        operation.outputs());
  }

  /** The bytes of the inputs in that range of slots, as they are stored. */
  public long storedBytes(int from, int to) {
    long bytes = Tensors.bytes(operation.inputs().subList(Math.min(from, to), to));
    for (int slot = from; slot < to && isGemmLike(); slot++) {
      double ratio = attributes().real(STORED_RATIO + slot, 1);
      bytes += ratio == 1 ? 0 : Math.round((ratio - 1) * (double) Tensors.bytes(input(slot)));
    }
    return bytes;
  }

  /** Another operator altogether. */
  public Step withOperator(
      String operator,
      OpKind kind,
      Attributes attributes,
      List<@Nullable Tensor> inputs,
      List<@Nullable Tensor> outputs) {
    return new Step(
        node,
        new Operation(
            operation.name(),
            operation.origin(),
            operation.scope(),
            operation.domain(),
            operator,
            operation.opset(),
            kind,
            inputs,
            outputs,
            attributes,
            operation.executions(),
            operation.unknownBecause()),
        absorbedBecause);
  }

  /** Whether every tensor has a shape, so that rules may look at the step. */
  public boolean isKnown() {
    return operation.unknownBecause() == null;
  }

  public boolean is(String operator) {
    return isKnown() && operation.operator().equals(operator);
  }

  public boolean is(OpKind kind) {
    return isKnown() && operation.kind() == kind;
  }

  public boolean isAny(String... operators) {
    return isKnown() && Arrays.asList(operators).contains(operator());
  }

  public boolean isAny(OpKind... kinds) {
    return isKnown() && Arrays.asList(kinds).contains(kind());
  }

  /** Whether rewrites apply to it: it has shapes, and is neither absorbed nor constant. */
  public boolean isRewritable() {
    return isKnown() && !isAbsorbed() && !isConstant();
  }

  /** False for an absorbed step, and for one that asks only for a shape. */
  public boolean readsData() {
    return !isAbsorbed() && kind() != OpKind.METADATA;
  }

  /** Whether it does MACs: a GEMM, convolution, attention, recurrent cell or MoE block. */
  public boolean isGemmLike() {
    return switch (operation.kind()) {
      case MATRIX_PRODUCT,
          GEMM,
          EINSUM,
          CONVOLUTION,
          ATTENTION,
          LINEAR_ATTENTION,
          RECURRENT,
          MIXTURE_OF_EXPERTS ->
          true;
      default -> false;
    };
  }

  /** Whether its outputs can be constant-folded from weights, constants and shapes. */
  public boolean isConstant() {
    for (Tensor output : operation.outputs()) {
      if (output != null && !output.isConstant()) {
        return false;
      }
    }
    return true;
  }

  /** The inputs that are present. */
  public List<Tensor> inputs() {
    return Tensors.present(operation.inputs());
  }

  /** The outputs that are present. */
  public List<Tensor> outputs() {
    return Tensors.present(operation.outputs());
  }

  /** The number of input slots, counting optional inputs that are left out. */
  public int inputCount() {
    return operation.inputs().size();
  }

  public @Nullable Tensor optionalInput(int index) {
    return index < inputCount() ? operation.inputs().get(index) : null;
  }

  public Tensor input(int index) {
    Tensor input = optionalInput(index);
    if (input == null) {
      throw missing("input " + index);
    }
    return input;
  }

  public Shape inputShape(int index) {
    return Tensors.shape(input(index));
  }

  public Shape outputShape() {
    return Tensors.shape(output());
  }

  /** The slot of a GEMM's or convolution's second operand, after any scale and zero point. */
  public int secondOperand() {
    return operator().startsWith("QLinear") || is("QGemm") ? 3 : 1;
  }

  /** The {@code axis} attribute, counted from the front of the first input. */
  public int axis(long fallback) {
    return Math.floorMod(attributes().integer("axis", fallback), Math.max(1, inputShape(0).rank()));
  }

  public boolean isOnLastAxis(long fallback) {
    return axis(fallback) == inputShape(0).rank() - 1;
  }

  /** An attribute that later opsets made an input; empty where it is absent or unknown. */
  public List<Long> integers(String attribute, int input) {
    Tensor tensor = optionalInput(input);
    TensorData values = tensor == null ? null : tensor.values();
    return values == null
        ? attributes().integers(attribute)
        : Arrays.stream(values.integers()).boxed().toList();
  }

  /** The first output that is not left out. */
  public Tensor output() {
    for (Tensor output : operation.outputs()) {
      if (output != null) {
        return output;
      }
    }
    throw missing("output 0");
  }

  private GraphException missing(String slot) {
    return new GraphException(
        "node '%s' (%s) lacks its %s. Export the model again."
            .formatted(operation.name(), operator(), slot));
  }
}
