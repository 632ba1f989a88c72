package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntPredicate;

/**
 * Context parallelism through experts that are spelt out in plain operators. A split by tokens does
 * not survive their selection, so each expert's GEMM starts it again, on the rows that it is given.
 */
final class RoutedTokens implements ShardingPropagation.Seeds {
  private final IntPredicate gathers;

  /** The tensors that follow from a choice which each GPU made for its own tokens. */
  private final Set<String> routed = new HashSet<>();

  /** {@code gathers} is as in {@link #gathersInputs}. */
  RoutedTokens(IntPredicate gathers) {
    this.gathers = gathers;
  }

  @Override
  public int start(Step step, AxisLabels axes) {
    boolean expert =
        step.isAny(OpKind.MATRIX_PRODUCT, OpKind.GEMM)
            && routed.contains(step.input(0).name())
            && step.input(step.secondOperand()).isConstant();
    int rows = expert ? step.inputShape(0).rank() - 2 : -1;
    int label = rows < 0 ? AxisLabels.NONE : axes.label(0, rows);
    return label == AxisLabels.CONTRACTED ? AxisLabels.NONE : label;
  }

  @Override
  public boolean gathersInputs(int index) {
    return gathers.test(index);
  }

  @Override
  public void visited(int index, Step step, int label) {

    if ((label != AxisLabels.NONE && step.isAny("TopK", "ArgMax", "Hardmax"))
        || step.inputs().stream().anyMatch(input -> routed.contains(input.name()))) {
      step.outputs().forEach(output -> routed.add(output.name()));
    }
  }
}
