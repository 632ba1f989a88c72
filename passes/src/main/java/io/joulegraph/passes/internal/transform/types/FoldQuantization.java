package io.joulegraph.passes.internal.transform.types;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Replaces DequantizeLinear → operator → QuantizeLinear by the low-precision kernel that it stands
 * for. Where only the weight is quantised, the kernel reads the small weight and computes in
 * floating point.
 */
public record FoldQuantization() implements StepRewrite {
  @Override
  public List<Step> apply(Steps steps) {
    if (!steps.has(OpKind.DEQUANTIZE)) {
      return steps.list();
    }
    List<Step> folded = new ArrayList<>(steps.list());
    for (int index = 0; index < steps.size(); index++) {
      Step step = folded.get(index);
      if (step.isRewritable() && !step.isAny(OpKind.QUANTIZE, OpKind.DEQUANTIZE)) {
        fold(index, steps, folded);
      }
    }
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index);
      if (step.is(OpKind.DEQUANTIZE) && !isStillRead(step.output(), steps, folded)) {
        folded.set(index, step.absorbed("its readers take the quantised tensor"));
      }
    }
    return folded;
  }

  private static void fold(int index, Steps steps, List<Step> folded) {
    Step step = steps.get(index);
    boolean allQuantised = true;
    for (Tensor input : step.inputs()) {
      boolean operand =
          input.type().isFloating()
              && (!input.isConstant() || (step.isGemmLike() && Tensors.shape(input).rank() > 1));
      allQuantised &= !operand || quantised(input, steps).isPresent();
    }
    List<Integer> epilogue = allQuantised ? quantisingEpilogue(step, steps) : List.of();
    boolean lowPrecision = allQuantised && (step.isGemmLike() || !epilogue.isEmpty());
    List<@Nullable Tensor> inputs =
        Tensors.map(
            step.operation().inputs(),
            input ->
                lowPrecision || input.isConstant() ? quantised(input, steps).orElse(input) : input);
    List<@Nullable Tensor> outputs = new ArrayList<>(step.operation().outputs());
    if (!inputs.equals(step.operation().inputs())) {
      for (int absorbed : epilogue) {
        outputs.set(0, steps.get(absorbed).output());
        folded.set(
            absorbed,
            steps.get(absorbed).absorbed("part of the quantised kernel of " + step.node().name()));
      }
    }
    Step runs = step.withTensors(inputs, outputs);
    for (int slot = 0; slot < inputs.size() && step.isGemmLike(); slot++) {
      Tensor weight = step.optionalInput(slot);
      Optional<Step> source =
          weight != null && weight.isConstant() ? dequantisation(weight, steps) : Optional.empty();
      if (source.isPresent() && Tensors.count(step.input(slot)) > 0) {
        runs = withStoredBytes(runs, slot, source.get());
      }
    }
    folded.set(index, runs);
  }

  /**
   * The kernel reads a weight's codes, scales and zero points. Single numbers are its arguments.
   */
  private static Step withStoredBytes(Step step, int slot, Step dequantisation) {
    long stored =
        dequantisation.inputs().stream()
            .filter(input -> Tensors.count(input) > 1)
            .mapToLong(Tensors::bytes)
            .sum();
    return stored == 0 || stored == Tensors.bytes(step.input(slot))
        ? step
        : step.withStoredBytes(slot, stored);
  }

  /** The tensor of at most eight bits that stands behind a dequantised one. */
  private static Optional<Tensor> quantised(Tensor tensor, Steps steps) {
    return dequantisation(tensor, steps)
        .filter(step -> step.is("DequantizeLinear"))
        .map(step -> step.input(0))
        .map(
            source ->
                new Tensor(
                    source.name(), source.type(), tensor.shape(), tensor.isConstant(), null));
  }

  /** The step that widens the tensor from at most eight bits. */
  private static Optional<Step> dequantisation(Tensor tensor, Steps steps) {
    Optional<Step> producer = steps.producerStep(tensor);
    while (producer.isPresent()) {
      Step step = producer.get();
      if (step.is(OpKind.DEQUANTIZE) && step.input(0).type().bits() <= 8) {
        return producer;
      }
      boolean rearrangesWeight =
          tensor.isConstant()
              && step.isAny(OpKind.VIEW, OpKind.TRANSPOSE, OpKind.CAST)
              && step.inputCount() > 0;
      producer = rearrangesWeight ? steps.producerStep(step.input(0)) : Optional.empty();
    }
    return Optional.empty();
  }

  /**
   * The QuantizeLinear that follows, after any clamp that saturation gives for free; or nothing.
   */
  private static List<Integer> quantisingEpilogue(Step step, Steps steps) {
    List<Integer> epilogue = new ArrayList<>();
    OptionalInt next =
        step.operation().outputs().size() == 1
            ? steps.onlyConsumer(step.output())
            : OptionalInt.empty();
    while (next.isPresent()) {
      Step consumer = steps.get(next.getAsInt());
      epilogue.add(next.getAsInt());
      if (consumer.is("QuantizeLinear")) {
        return epilogue;
      }
      next =
          consumer.isAny("Relu", "Clip")
              ? steps.onlyConsumer(consumer.output())
              : OptionalInt.empty();
    }
    return List.of();
  }

  private static boolean isStillRead(Tensor tensor, Steps steps, List<Step> folded) {
    boolean read = steps.isGraphOutput(tensor);
    for (int consumer : steps.consumers(tensor)) {
      read |=
          folded.get(consumer).inputs().stream()
              .anyMatch(input -> input.name().equals(tensor.name()));
    }
    return read;
  }
}
