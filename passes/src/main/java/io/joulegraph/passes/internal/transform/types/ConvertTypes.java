package io.joulegraph.passes.internal.transform.types;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.List;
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
    boolean keepFp32 = toHalf && gemmsAreHalf(steps);
    Fp32Regions regions = toHalf && !keepFp32 ? Fp32Regions.find(steps) : Fp32Regions.NONE;
    List<Step> converted = new ArrayList<>(steps.size());
    for (int index = 0; index < steps.size(); index++) {
      Operation runs = steps.get(index).operation();
      // Most nodes of an export with dynamic axes only work out shapes.
      if (!hasFloating(runs.inputs()) && !hasFloating(runs.outputs())) {
        converted.add(steps.get(index));
        continue;
      }
      Set<String> fp32 = regions.keptIn(index);
      UnaryOperator<Tensor> convert =
          tensor -> {
            DataType type = tensor.type();
            boolean kept =
                !type.isFloating()
                    || type.bits() < 16
                    || (type == DataType.FLOAT
                        && (keepFp32
                            || fp32.contains(tensor.name())
                            || (!fp32.isEmpty() && Tensors.isConstantScalar(tensor))));
            return kept ? tensor : Tensors.retyped(tensor, dtype.storage());
          };
      converted.add(
          steps
              .get(index)
              .withTensors(
                  Tensors.map(runs.inputs(), convert), Tensors.map(runs.outputs(), convert)));
    }
    return dtype == Dtype.FP8
        ? Fp8Weights.convert(steps.apply(unconverted -> converted))
        : converted;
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

  private static boolean gemmsAreHalf(Steps steps) {
    boolean half = false;
    for (Step step : steps.list()) {
      if (step.isAny(OpKind.MATRIX_PRODUCT, OpKind.GEMM, OpKind.CONVOLUTION)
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
}
