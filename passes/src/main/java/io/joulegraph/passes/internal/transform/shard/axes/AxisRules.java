package io.joulegraph.passes.internal.transform.shard.axes;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The table of which axes pass through which family of operators. Reshapes are apart, in {@link
 * Layout}.
 */
public final class AxisRules {
  private AxisRules() {}

  public static AxisLabels of(Step step) {
    if (!step.isKnown()
        || step.operation().inputs().isEmpty()
        || step.operation().inputs().get(0) == null) {
      return new AxisLabels(step);
    }
    return switch (step.operation().kind()) {
      case ARITHMETIC, TRANSCENDENTAL, CAST, DROPOUT, QUANTIZE, DEQUANTIZE -> elementwise(step);
      case TRANSPOSE -> step.is("Transpose") ? transpose(step) : aligned(step, axis -> axis == 0);
      case COPY ->
          step.is("Expand")
              ? broadcast(step, 1)
              : step.is("Concat") ? sections(step) : aligned(step, axis -> true);
      case SLICE -> sections(step);
      case GATHER -> gather(step);
      case SCATTER -> aligned(step, axis -> step.is("TensorScatter") && axis < 2);
      case POOL, RESAMPLE ->
          aligned(step, axis -> axis == 0 || (axis == channelAxis(step) && !step.is("LRN")));
      case REDUCE -> reduce(step);
      case SOFTMAX -> softmax(step);
      case NORMALIZE -> normalize(step);
      case BATCH_NORMALIZE -> batchNormalize(step);
      case SORT -> aligned(step, axis -> step.is("TopK") && axis != axis(step, -1));
      case PREFIX_SUM -> prefixSum(step);
      case MATRIX_PRODUCT, GEMM -> GemmAxes.product(step);
      case EINSUM -> GemmAxes.einsum(step);
      case CONVOLUTION -> GemmAxes.convolution(step);
      case ATTENTION -> AttentionAxes.of(step);
      case MIXTURE_OF_EXPERTS -> GemmAxes.experts(step);
      case LINEAR_ATTENTION -> aligned(step, axis -> axis == 0);
      case VIEW -> step.is("Scan") || step.is("Loop") ? iteration(step) : new AxisLabels(step);
      case METADATA, RECURRENT, FOURIER, FACTORIZE, HOST, CUSTOM, UNKNOWN -> new AxisLabels(step);
    };
  }

  /**
   * Names for the last axes of a tensor that is broadcast to a shape whose axes are named 0, 1, ….
   */
  static int[] broadcastTo(Shape shape, Shape result) {
    int[] names = new int[shape.rank()];
    int offset = result.rank() - shape.rank();
    Arrays.setAll(
        names,
        axis ->
            axis + offset >= 0 && shape.size(axis) == result.size(axis + offset)
                ? axis + offset
                : NONE);
    return names;
  }

  static int[] inOrder(int rank) {
    return IntStream.range(0, rank).toArray();
  }

  /** Where an image has its channels. */
  static int channelAxis(Step step) {
    return step.operation().attributes().integer("channels_last", 0) == 0 ? 1 : rank(step) - 1;
  }

  private static AxisLabels elementwise(Step step) {
    if (step.is("BiasSplitGelu")) {
      return sections(step);
    }
    // The other inputs of these are tables, or give only a type.
    boolean firstOnly = step.is("RotaryEmbedding") || step.is("CastLike");
    return broadcast(step, firstOnly ? 1 : step.operation().inputs().size());
  }

  private static AxisLabels broadcast(Step step, int inputs) {
    Shape result = Tensors.shape(step.output());
    return named(step, inputs, shape -> broadcastTo(shape, result));
  }

  /**
   * The chosen leading axes, in each tensor of the first input's rank that has them at the result's
   * size.
   */
  private static AxisLabels aligned(Step step, IntPredicate passes) {
    return aligned(step, passes, NONE);
  }

  private static AxisLabels aligned(Step step, IntPredicate passes, int resized) {
    Shape first = Tensors.shape(step.input(0));
    Shape result = Tensors.shape(step.output());
    if (first.rank() != result.rank()) {
      return new AxisLabels(step);
    }
    return named(
        step,
        step.operation().inputs().size(),
        shape -> {
          int[] names = new int[shape.rank() == first.rank() ? shape.rank() : 0];
          Arrays.setAll(
              names,
              axis ->
                  !passes.test(axis)
                      ? NONE
                      : first.size(axis) != result.size(axis)
                          ? resized
                          : shape.size(axis) == result.size(axis) ? axis : NONE);
          return names;
        });
  }

  private static AxisLabels sections(Step step) {
    if (!step.is("Concat")) {
      return aligned(step, axis -> true, AxisLabels.PACKED);
    }
    // An empty cache leaves the joined axis as it was.
    Shape result = Tensors.shape(step.output());
    return named(step, step.operation().inputs().size(), shape -> broadcastTo(shape, result));
  }

  private static AxisLabels named(Step step, int inputs, Function<Shape, int[]> names) {
    AxisLabels axes = new AxisLabels(step);
    for (int slot = 0; slot < inputs; slot++) {
      Tensor input = step.operation().inputs().get(slot);
      if (input != null) {
        axes.input(slot, names.apply(Tensors.shape(input)));
      }
    }
    for (int slot = 0; slot < step.operation().outputs().size(); slot++) {
      Tensor output = step.operation().outputs().get(slot);
      if (output != null) {
        axes.output(slot, names.apply(Tensors.shape(output)));
      }
    }
    return axes;
  }

  private static AxisLabels transpose(Step step) {
    int rank = rank(step);
    List<Long> order = step.operation().attributes().integers("perm");
    int[] names = new int[rank];
    Arrays.setAll(
        names, axis -> order.isEmpty() ? rank - 1 - axis : Math.floorMod(order.get(axis), rank));
    return new AxisLabels(step).input(0, inOrder(rank)).output(0, names);
  }

  /** One iteration's part of a tensor, or the stack of all iterations' parts. */
  private static AxisLabels iteration(Step step) {
    Shape from = Tensors.shape(step.input(0));
    Shape to = Tensors.shape(step.output());
    boolean stacks = to.rank() > from.rank();
    Shape whole = stacks ? to : from;
    List<Long> given =
        step.operation().attributes().integers(stacks ? "scan_output_axes" : "scan_input_axes");
    int[] fitting =
        (given.isEmpty() ? List.of(0L) : given)
            .stream()
                .mapToInt(axis -> Math.floorMod(axis, whole.rank()))
                .distinct()
                .filter(axis -> whole.without(axis).equals(stacks ? from : to))
                .toArray();
    if (fitting.length != 1) {
      return new AxisLabels(step);
    }
    int[] all = inOrder(whole.rank());
    all[fitting[0]] = NONE;
    int[] part = Arrays.stream(all).filter(name -> name != NONE).toArray();
    return new AxisLabels(step).input(0, stacks ? part : all).output(0, stacks ? all : part);
  }

  private static AxisLabels gather(Step step) {
    if (!step.is("Gather") && !step.is("GatherBlockQuantized")) {
      return new AxisLabels(step);
    }
    int axis = axis(step, 0);
    int indices = Tensors.shape(step.input(1)).rank();
    int[] table = new int[rank(step)];
    Arrays.setAll(
        table,
        each ->
            each < axis
                ? each
                : each > axis
                    ? each + indices - 1
                    : step.input(0).isConstant() ? AxisLabels.SUMMED : NONE);
    return new AxisLabels(step)
        .input(0, table)
        .input(1, IntStream.range(axis, axis + indices).toArray())
        .output(0, inOrder(Tensors.shape(step.output()).rank()));
  }

  private static AxisLabels reduce(Step step) {
    int rank = rank(step);
    if (Tensors.shape(step.output()).rank() == rank) {
      return aligned(step, axis -> true);
    }
    List<Long> given =
        step.operation()
            .attributes()
            .integers(step.operation().operator().startsWith("Arg") ? "axis" : "axes");
    long[] reduced =
        given.isEmpty() ? secondInput(step) : given.stream().mapToLong(each -> each).toArray();
    int[] kept =
        IntStream.range(0, rank)
            .filter(
                axis -> Arrays.stream(reduced).noneMatch(each -> Math.floorMod(each, rank) == axis))
            .toArray();
    if (kept.length != Tensors.shape(step.output()).rank()) {
      return new AxisLabels(step);
    }
    int[] names = new int[rank];
    Arrays.setAll(names, axis -> Arrays.binarySearch(kept, axis) >= 0 ? axis : NONE);
    return new AxisLabels(step).input(0, names).output(0, kept);
  }

  private static AxisLabels softmax(Step step) {
    boolean flattens = step.operation().domain().isEmpty() && step.operation().opset() < 13;
    return aligned(step, axis -> flattens ? axis < axis(step, 1) : axis != axis(step, -1));
  }

  private static AxisLabels normalize(Step step) {
    String operator = step.operation().operator();
    if (operator.endsWith("EmbedLayerNormalization")) {
      return new AxisLabels(step)
          .input(0, 0, 1)
          .input(1, 0, 1)
          .input(8, 0, 1)
          .output(0, 0, 1)
          .output(1, 0)
          .output(2, 0, 1);
    }
    int leading =
        operator.equals("InstanceNormalization")
            ? 2
            : operator.contains("Group") || operator.startsWith("Mean") ? 1 : axis(step, -1);
    return aligned(step, axis -> axis < leading);
  }

  private static AxisLabels batchNormalize(Step step) {
    AxisLabels axes = aligned(step, axis -> true);
    for (int slot = 1; slot < step.operation().inputs().size(); slot++) {
      axes.input(slot, channelAxis(step));
    }
    return axes;
  }

  private static AxisLabels prefixSum(Step step) {
    long[] along = secondInput(step);
    return aligned(step, axis -> along.length == 1 && axis != Math.floorMod(along[0], rank(step)));
  }

  private static long[] secondInput(Step step) {
    Tensor input = step.operation().inputs().size() > 1 ? step.operation().inputs().get(1) : null;
    TensorData values = input == null ? null : input.values();
    return values == null ? new long[0] : values.integers();
  }

  private static int axis(Step step, long fallback) {
    return Math.floorMod(
        step.operation().attributes().integer("axis", fallback), Math.max(1, rank(step)));
  }

  private static int rank(Step step) {
    return Tensors.shape(step.input(0)).rank();
  }
}
