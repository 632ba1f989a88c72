package io.joulegraph.passes.internal.transform.types;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Gives floating-point tensors the type that the user asked for. Integer and quantised ones keep
 * theirs.
 */
public record ConvertTypes(Dtype dtype) implements StepRewrite {
  @Override
  public List<Step> apply(Steps steps) {
    if (dtype == Dtype.OWN) {
      return steps.list();
    }
    boolean toHalf = dtype.storage().bits() == 16;
    // In a half-precision model, whatever is fp32 is so on purpose.
    boolean keepSingle = toHalf && multipliesInHalf(steps);
    Fp32Regions upcasts = toHalf && !keepSingle ? Fp32Regions.find(steps) : Fp32Regions.NONE;
    List<Step> converted = new ArrayList<>(steps.size());
    for (int index = 0; index < steps.size(); index++) {
      Operation runs = steps.get(index).operation();
      // Most nodes of an export with dynamic axes only work out shapes.
      if (!hasFloating(runs.inputs()) && !hasFloating(runs.outputs())) {
        converted.add(steps.get(index));
        continue;
      }
      Set<String> upcast = upcasts.keptIn(index);
      UnaryOperator<Tensor> convert =
          tensor -> {
            DataType type = tensor.type();
            boolean kept =
                !type.isFloating()
                    || type.bits() < 16
                    || (type == DataType.FLOAT
                        && (keepSingle
                            || upcast.contains(tensor.name())
                            || (!upcast.isEmpty() && Tensors.isConstantScalar(tensor))));
            return kept ? tensor : Tensors.retyped(tensor, dtype.storage());
          };
      Step step =
          steps.get(index).withTensors(map(runs.inputs(), convert), map(runs.outputs(), convert));
      converted.add(dtype == Dtype.FP8 ? inEightBits(step) : step);
    }
    return converted;
  }

  private static boolean hasFloating(List<@Nullable Tensor> tensors) {
    for (int i = 0; i < tensors.size(); i++) {
      Tensor tensor = tensors.get(i);
      if (tensor != null && tensor.type().isFloating()) {
        return true;
      }
    }
    return false;
  }

  private static boolean multipliesInHalf(Steps steps) {
    boolean half = false;
    for (Step step : steps.list()) {
      if (step.isKnown()
          && (step.is(OpKind.MATRIX_PRODUCT) || step.is(OpKind.GEMM) || step.is(OpKind.CONVOLUTION))
          && step.input(1).isConstant()
          && !step.input(0).isConstant()) {
        DataType type = step.input(0).type();
        if (type == DataType.FLOAT) {
          return false;
        }
        half |= type.isFloating() && type.bits() == 16;
      }
    }
    return half;
  }

  private static Step inEightBits(Step step) {
    if (!(step.is(OpKind.MATRIX_PRODUCT) || step.is(OpKind.GEMM))
        || step.input(0).isConstant()
        || !step.input(1).isConstant()
        || step.input(1).type() != DataType.BFLOAT16) {
      return step;
    }
    List<@Nullable Tensor> inputs = new ArrayList<>(step.operation().inputs());

    inputs.set(1, Tensors.retyped(step.input(1), DataType.FLOAT8E4M3FN));
    Map<String, Attribute> attributes = new HashMap<>(step.operation().attributes().byName());
    attributes.put(Step.CASTS_INPUT_TO_FP8, new Attribute.Integers(List.of(1L)));
    return step.withOperator(
        step.operation().operator(),
        step.operation().kind(),
        new Attributes(attributes),
        inputs,
        step.operation().outputs());
  }

  private static List<@Nullable Tensor> map(
      List<@Nullable Tensor> tensors, UnaryOperator<Tensor> convert) {
    List<@Nullable Tensor> mapped = new ArrayList<>(tensors.size());
    for (Tensor tensor : tensors) {
      mapped.add(tensor == null ? null : convert.apply(tensor));
    }
    return mapped;
  }
}
