package io.joulegraph.passes.internal.transform.types;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Converts the bf16 weights of matrix products to fp8, all the way from where they are stored,
 * through whatever slices, gathers or rearranges them.
 */
public final class Fp8Weights {
  private static final DataType FP8 = DataType.FLOAT8E4M3FN;
  private static final int MAX_NAMED = 3;

  private Fp8Weights() {}

  static List<Step> convert(Steps steps) {
    List<Step> converted = new ArrayList<>(steps.list());
    // Backwards, so that a step's readers are settled before it is.
    for (int index = steps.size() - 1; index >= 0; index--) {
      Step step = steps.get(index);
      if (step.isRewritable() && step.isGemmLike()) {
        converted.set(index, withFp8Weights(step, weightSlots(step, steps)));
      } else if (preparesWeights(step) && feedsOnlyFp8(step, steps, converted)) {
        converted.set(
            index,
            step.withTensors(
                Tensors.map(
                    step.operation().inputs(),
                    input ->
                        step.is(OpKind.ARITHMETIC) && !Tensors.sameShape(input, step.output())
                            ? input
                            : inFp8(input)),
                Tensors.map(step.operation().outputs(), Fp8Weights::inFp8)));
      }
    }
    return converted;
  }

  private static Step withFp8Weights(Step step, List<Integer> slots) {
    List<@Nullable Tensor> inputs = new ArrayList<>(step.operation().inputs());
    slots.stream()
        .filter(slot -> step.optionalInput(slot) != null)
        .forEach(slot -> inputs.set(slot, inFp8(step.input(slot))));
    return inputs.equals(step.operation().inputs())
        ? step
        : step.withTensors(inputs, step.operation().outputs())
            .withAttribute(Step.CASTS_INPUT_TO_FP8, 1);
  }

  private static List<Integer> weightSlots(Step step, Steps steps) {
    if (step.is("MoE")) {
      return List.of(2, 4, 6);
    }
    if (step.is("GroupedMatMul")
        || (step.is("Attention") && step.domain().equals("com.microsoft"))) {
      return List.of(1);
    }
    if (step.is(OpKind.EINSUM)) {
      return IntStream.range(0, step.inputCount())
          .filter(slot -> isMatrix(step.input(slot)) && isWeight(step.input(slot), steps))
          .boxed()
          .toList();
    }
    // Operands of different types are quantised already.

    if (!step.isAny(OpKind.MATRIX_PRODUCT, OpKind.GEMM)
        || step.input(0).type() != step.input(1).type()) {
      return List.of();
    }
    if (!step.input(0).isConstant() && isWeight(step.input(1), steps)) {
      return List.of(1);
    }
    // A constant column on the left makes an outer product, as for the angles of rotary embedding.
    Shape left = step.inputShape(0);
    boolean matrix = left.rank() > 1 && left.size(-1) > 1 && left.size(-2) > 1;
    return matrix && !step.input(1).isConstant() && isWeight(step.input(0), steps)
        ? List.of(0)
        : List.of();
  }

  /** A constant, or whole matrices that a router picks from one. An embedding picks only rows. */
  private static boolean isWeight(Tensor operand, Steps steps) {
    if (operand.isConstant()) {
      return true;
    }
    Optional<Step> source = steps.producerStep(operand);
    while (source.isPresent() && movesData(source.get()) && !source.get().input(0).isConstant()) {
      source = steps.producerStep(source.get().input(0));
    }
    // Scan gives its body each matrix of a stack as a view.
    if (source.isEmpty()
        || !source.get().isAny(OpKind.GATHER, OpKind.SLICE, OpKind.VIEW)
        || !movesData(source.get())
        || !isMatrix(operand)) {
      return false;
    }
    Step pick = source.get();
    Shape indices = pick.is(OpKind.GATHER) ? pick.inputShape(1) : Shape.SCALAR;
    long picks = pick.is("GatherND") ? indices.without(-1).count() : indices.count();
    long[] sizes = Arrays.stream(Tensors.shape(operand).sizes()).filter(size -> size > 1).toArray();
    boolean stacked =
        Arrays.stream(pick.inputShape(0).sizes()).filter(size -> size > 1).count() > 2;
    return stacked
        || Tensors.count(pick.output()) / Math.max(1, picks)
            >= sizes[sizes.length - 2] * sizes[sizes.length - 1];
  }

  private static boolean movesData(Step step) {
    return step.inputCount() > 0
        && step.isAny(
            OpKind.VIEW, OpKind.TRANSPOSE, OpKind.CAST, OpKind.SLICE, OpKind.GATHER, OpKind.COPY);
  }

  private static boolean preparesWeights(Step step) {
    return movesData(step) || (step.is(OpKind.ARITHMETIC) && step.isConstant());
  }

  private static boolean feedsOnlyFp8(Step step, Steps steps, List<Step> converted) {
    boolean read = false;
    for (Tensor output : step.outputs()) {
      if (output.type() != DataType.BFLOAT16 || steps.isGraphOutput(output)) {
        return false;
      }
      for (int consumer : steps.consumers(output)) {
        read = true;
        if (converted.get(consumer).inputs().stream()
            .anyMatch(input -> input.name().equals(output.name()) && input.type() != FP8)) {
          return false;
        }
      }
    }
    return read;
  }

  private static Tensor inFp8(Tensor tensor) {
    return tensor.type() == DataType.BFLOAT16 ? Tensors.retyped(tensor, FP8) : tensor;
  }

  private static boolean isMatrix(Tensor tensor) {
    return tensor.shape() != null
        && Arrays.stream(Tensors.shape(tensor).sizes()).filter(size -> size > 1).count() > 1;
  }

  /**
   * The assumption that names the stored matrices which some step reads in another type, largest
   * first.
   */
  public static Optional<String> unconverted(Steps steps) {
    Map<String, Long> sizes = new LinkedHashMap<>();
    for (Step step : steps.list()) {
      for (Tensor input : step.readsData() ? step.inputs() : List.<Tensor>of()) {
        DataType type = input.type();
        boolean other =
            type.isFloating()
                ? type.bits() != Byte.SIZE
                : type.bits() <= Byte.SIZE && type != DataType.BOOL;
        if (other && input.isConstant() && isMatrix(input) && steps.producer(input).isEmpty()) {
          sizes.merge(input.name(), Tensors.bytes(input), Math::max);
        }
      }
    }
    String named =
        sizes.entrySet().stream()
            .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
            .limit(MAX_NAMED)
            .map(each -> UserText.quote(each.getKey()))
            .collect(Collectors.joining(", "));
    String more = sizes.size() > MAX_NAMED ? " and others" : "";
    return sizes.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "These weights are not converted to fp8, because they are quantised already or something other than a matrix product reads them: "
                + named
                + more
                + ".");
  }
}
