package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.CustomOperator;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** What a lowering rule may ask of an operation whose shapes are all known. */
final class Operands implements CustomOperator.Call {
  private final Step step;
  private final boolean tf32Products;

  Operands(Step step, boolean tf32Products) {
    this.step = step;
    this.tf32Products = tf32Products;
  }

  String operator() {
    return step.operator();
  }

  Step step() {
    return step;
  }

  Tensor input(int index) {
    return step.input(index);
  }

  /** The shape of an input. */
  Shape shape(int index) {
    return Tensors.shape(input(index));
  }

  Tensor output() {
    return step.output();
  }

  Shape outputShape() {
    return Tensors.shape(output());
  }

  long bytesRead() {
    return Tensors.bytes(step.operation().inputs());
  }

  long bytesWritten() {
    return Tensors.bytes(step.operation().outputs());
  }

  /** The bytes of the inputs from that position on. */
  long bytesFrom(int index) {
    return step.storedBytes(index, step.inputCount());
  }

  /** The bytes of those inputs that are present. */
  long bytesOf(int... slots) {
    return Arrays.stream(slots)
        .filter(this::hasInput)
        .mapToLong(this::inputBytes)
        .reduce(0, Math::addExact);
  }

  /** The bytes of the outputs from that position on. */
  long bytesWrittenFrom(int index) {
    List<@Nullable Tensor> outputs = step.operation().outputs();
    return Tensors.bytes(outputs.subList(Math.min(index, outputs.size()), outputs.size()));
  }

  /** Whether {@code --dtype fp8} converted the operator's weights. */
  boolean castsInputToFp8() {
    return step.attributes().has(Step.CASTS_INPUT_TO_FP8);
  }

  /** The first value of an input, where it is given and known. */
  OptionalDouble scalar(int index) {
    TensorData values = hasInput(index) ? input(index).values() : null;
    return values == null || values.count() == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of(values.real(0));
  }

  /** An axis attribute of the first input, counted from the front. */
  int axis(long fallback) {
    int rank = shape(0).rank();
    long axis = integerAttribute("axis", fallback);
    return (int) Math.max(0, Math.min(rank - 1, axis < 0 ? axis + rank : axis));
  }

  /** What GEMMs of that type run in. As in PyTorch, fp32 uses TF32 only on request. */
  Precision precision(DataType type) {
    return switch (type) {
      case FLOAT -> tf32Products ? Precision.TF32 : Precision.FP32;
      case FLOAT16 -> Precision.FP16;
      case BFLOAT16 -> Precision.BF16;
      case FLOAT4E2M1 -> Precision.FP4;
      // Wide integers have no tensor path; they multiply at the rate of floats of their size.
      default ->
          type.bits() > 32
              ? Precision.FP64
              : type.bits() > 8
                  ? Precision.FP32
                  : type.isFloating() ? Precision.FP8 : Precision.INT8;
    };
  }

  @Override
  public Precision precision() {
    return precision(input(0).type());
  }

  @Override
  public boolean hasInput(int index) {
    return step.optionalInput(index) != null;
  }

  @Override
  public long[] inputShape(int index) {
    return shape(index).sizes();
  }

  @Override
  public long inputBytes(int index) {
    return hasInput(index) ? step.storedBytes(index, index + 1) : Tensors.bytes(input(index));
  }

  @Override
  public long integerAttribute(String name, long fallback) {
    return step.attributes().integer(name, fallback);
  }

  @Override
  public String textAttribute(String name, String fallback) {
    return step.attributes().text(name, fallback);
  }
}
