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

/** The sharding rule of each kind of operator. Reshapes are in {@code TensorSharding}. */
public final class AxisRules {
  private AxisRules() {}

  public static AxisLabels of(Step step) {
    if (!step.isKnown() || step.optionalInput(0) == null) {

      return new AxisLabels(step);
    }
    return switch (step.kind()) {
      case ARITHMETIC, TRANSCENDENTAL, CAST, DROPOUT, QUANTIZE, DEQUANTIZE -> elementwise(step);
      case TRANSPOSE -> step.is("Transpose") ? transpose(step) : aligned(step, axis -> axis == 0);
      case COPY -> copy(step);
      case SLICE -> sections(step);
      case GATHER -> gather(step);
      case SCATTER -> scatter(step);
      case POOL, RESAMPLE ->
          aligned(step, axis -> axis == 0 || (axis == channelAxis(step) && !step.is("LRN")));
      case REDUCE -> reduce(step);
      case SOFTMAX -> softmax(step);
      case NORMALIZE -> normalize(step);
      case BATCH_NORMALIZE -> batchNormalize(step);
      case SORT -> aligned(step, axis -> step.is("TopK") && axis != step.axis(-1));
      case PREFIX_SUM -> prefixSum(step);
      case MATRIX_PRODUCT, GEMM -> GemmAxes.gemm(step);
      case EINSUM -> GemmAxes.einsum(step);
      case CONVOLUTION -> GemmAxes.convolution(step);
      case ATTENTION -> AttentionAxes.of(step);
      case MIXTURE_OF_EXPERTS -> GemmAxes.experts(step);
      case LINEAR_ATTENTION -> aligned(step, axis -> axis == 0);
      case VIEW -> step.isAny("Scan", "Loop") ? iteration(step) : new AxisLabels(step);
      case METADATA, RECURRENT, FOURIER, FACTORIZE, HOST, CUSTOM, UNKNOWN -> new AxisLabels(step);
    };
  }

  /** Labels a tensor that is broadcast to a shape whose axes are labelled 0, 1, …. */
  static int[] broadcastTo(Shape shape, Shape result) {
    int[] labels = new int[shape.rank()];
    int offset = result.rank() - shape.rank();
    Arrays.setAll(
        labels,
        axis ->
            axis + offset >= 0 && shape.size(axis) == result.size(axis + offset)
                ? axis + offset
                : NONE);
    return labels;
  }

  static int[] inOrder(int rank) {
    return IntStream.range(0, rank).toArray();
  }

  /** Where an image has its channels. */
  static int channelAxis(Step step) {
    return step.attributes().integer("channels_last", 0) == 0 ? 1 : rank(step) - 1;
  }

  private static AxisLabels elementwise(Step step) {
    if (step.is("BiasSplitGelu")) {
      return sections(step);
    }
    // The other inputs of these are tables, or give only a type.
    boolean firstOnly = step.isAny("RotaryEmbedding", "CastLike");
    return broadcast(step, firstOnly ? 1 : step.inputCount());
  }

  private static AxisLabels broadcast(Step step, int inputs) {
    Shape result = step.outputShape();
    return labelled(step, inputs, shape -> broadcastTo(shape, result));
  }

  /** Labels the chosen axes alike in all tensors of the first input's rank, where sizes match. */
  private static AxisLabels aligned(Step step, IntPredicate passes) {
    return aligned(step, passes, NONE);
  }

  private static AxisLabels aligned(Step step, IntPredicate passes, int resized) {
    Shape first = step.inputShape(0);
    Shape result = step.outputShape();
    if (first.rank() != result.rank()) {
      return new AxisLabels(step);
    }
    return labelled(
        step,
        step.inputCount(),
        shape -> {
          int[] labels = new int[shape.rank() == first.rank() ? shape.rank() : 0];
          for (int axis = 0; axis < labels.length; axis++) {
            int label = shape.size(axis) == result.size(axis) ? axis : NONE;
            boolean sameSize = first.size(axis) == result.size(axis);
            labels[axis] = !passes.test(axis) ? NONE : sameSize ? label : resized;
          }
          return labels;
        });
  }

  private static AxisLabels copy(Step step) {
    // Concat keeps the axes whose size does not change, as the joined one with an empty KV cache.
    int inputs = step.is("Concat") ? step.inputCount() : 1;
    return step.isAny("Expand", "Concat") ? broadcast(step, inputs) : aligned(step, axis -> true);
  }

  private static AxisLabels sections(Step step) {
    return aligned(step, axis -> true, AxisLabels.PACKED);
  }

  private static AxisLabels labelled(Step step, int inputs, Function<Shape, int[]> labels) {
    AxisLabels axes = new AxisLabels(step);
    for (int slot = 0; slot < inputs; slot++) {
      Tensor input = step.optionalInput(slot);
      if (input != null) {
        axes.input(slot, labels.apply(Tensors.shape(input)));
      }
    }
    for (int slot = 0; slot < step.operation().outputs().size(); slot++) {
      Tensor output = step.operation().outputs().get(slot);
      if (output != null) {
        axes.output(slot, labels.apply(Tensors.shape(output)));
      }
    }
    return axes;
  }

  private static AxisLabels transpose(Step step) {
    int rank = rank(step);
    List<Long> order = step.attributes().integers("perm");
    int[] labels = new int[rank];
    Arrays.setAll(
        labels, axis -> order.isEmpty() ? rank - 1 - axis : Math.floorMod(order.get(axis), rank));
    return new AxisLabels(step).input(0, inOrder(rank)).output(0, labels);
  }

  /** One iteration's part of a tensor, or the stack of all iterations' parts. */
  private static AxisLabels iteration(Step step) {
    Shape from = step.inputShape(0);
    Shape to = step.outputShape();
    boolean stacks = to.rank() > from.rank();
    Shape whole = stacks ? to : from;
    List<Long> given = step.attributes().integers(stacks ? "scan_output_axes" : "scan_input_axes");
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
    int[] part = Arrays.stream(all).filter(label -> label != NONE).toArray();
    return new AxisLabels(step).input(0, stacks ? part : all).output(0, stacks ? all : part);
  }

  private static AxisLabels gather(Step step) {
    if (!step.isAny("Gather", "GatherBlockQuantized")) {
      return new AxisLabels(step);
    }
    int axis = step.axis(0);
    int indices = step.inputShape(1).rank();
    int[] table = new int[Math.max(1, rank(step))];
    Arrays.setAll(table, each -> each < axis ? each : each + indices - 1);
    table[axis] = step.input(0).isConstant() ? AxisLabels.CONTRACTED : NONE;
    return new AxisLabels(step)
        .input(0, table)
        .input(1, IntStream.range(axis, axis + indices).toArray())
        .output(0, inOrder(step.outputShape().rank()));
  }

  /** An axis passes if the updates cover it, as they do the batch and the heads of a cache. */
  private static AxisLabels scatter(Step step) {
    if (step.is("TensorScatter")) {
      return aligned(step, axis -> axis != step.axis(-2));
    }
    if (!step.operator().startsWith("Scatter")) {
      return new AxisLabels(step);
    }
    Shape data = step.inputShape(0);
    Shape indices = step.inputShape(1);
    Shape updates = step.inputShape(2);
    boolean nd = step.is("ScatterND");
    int indexed = nd ? (int) indices.size(-1) : 0;
    int shift = updates.rank() - data.rank();
    int[] labels = new int[data.rank()];
    int[] updateLabels = new int[updates.rank()];
    Arrays.fill(updateLabels, NONE);
    for (int axis = 0; axis < labels.length; axis++) {
      boolean inOrder =
          nd
              ? axis >= indexed || (shift == 0 && step.attributes().has(Step.IN_PLACE))
              : axis != step.axis(0);
      labels[axis] = inOrder && updates.size(axis + shift) == data.size(axis) ? axis : NONE;
      if (labels[axis] != NONE) {
        updateLabels[axis + shift] = axis;
      }
    }
    return new AxisLabels(step)
        .input(0, labels)
        .input(
            1,
            Arrays.copyOf(
                updateLabels, Math.min(updateLabels.length, indices.rank() - (nd ? 1 : 0))))
        .input(2, updateLabels)
        .output(0, labels);
  }

  private static AxisLabels reduce(Step step) {
    int rank = rank(step);
    if (step.outputShape().rank() == rank) {
      return aligned(step, axis -> true);
    }
    List<Long> reduced = step.integers(step.operator().startsWith("Arg") ? "axis" : "axes", 1);
    int[] kept =
        IntStream.range(0, rank)
            .filter(axis -> reduced.stream().noneMatch(each -> Math.floorMod(each, rank) == axis))
            .toArray();
    if (kept.length != step.outputShape().rank()) {
      return new AxisLabels(step);
    }
    int[] labels = new int[rank];
    Arrays.setAll(labels, axis -> Arrays.binarySearch(kept, axis) >= 0 ? axis : NONE);
    return new AxisLabels(step).input(0, labels).output(0, kept);
  }

  private static AxisLabels softmax(Step step) {
    boolean flattens = step.domain().isEmpty() && step.operation().opset() < 13;
    return aligned(step, axis -> flattens ? axis < step.axis(1) : axis != step.axis(-1));
  }

  private static AxisLabels normalize(Step step) {
    String operator = step.operator();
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
            : operator.contains("Group") || operator.startsWith("Mean") ? 1 : step.axis(-1);
    return aligned(step, axis -> axis < leading);
  }

  private static AxisLabels batchNormalize(Step step) {
    AxisLabels axes = aligned(step, axis -> true);
    for (int slot = 1; slot < step.inputCount(); slot++) {
      axes.input(slot, channelAxis(step));
    }
    return axes;
  }

  private static AxisLabels prefixSum(Step step) {
    Tensor input = step.optionalInput(1);
    TensorData values = input == null ? null : input.values();
    long[] along = values == null ? new long[0] : values.integers();
    return aligned(step, axis -> along.length == 1 && axis != Math.floorMod(along[0], rank(step)));
  }

  private static int rank(Step step) {
    return step.inputShape(0).rank();
  }
}
