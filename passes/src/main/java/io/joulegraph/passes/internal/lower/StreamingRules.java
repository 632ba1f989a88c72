package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.Arrays;

/** Operators that move values about, or blend a few neighbours, in one pass over memory. */
final class StreamingRules {
  private static final String NO_KERNEL_MODEL =
      "priced as a pass over memory with the textbook operation count; real kernels differ";

  private StreamingRules() {}

  static Lowering transpose(Operands operands) {
    if (!operands.operator().equals("Transpose")) {
      return stream(operands, operands.bytesRead(), 0, Access.SCATTERED);
    }
    Strides strides =
        Strides.dense(operands.shape(0)).transposed(operands.step().attributes().integers("perm"));
    return strides.isDense()
        ? LoweringRules.VIEW
        : stream(operands, operands.bytesRead(), 0, strides.access());
  }

  static Lowering copy(Operands operands) {
    boolean broadcasts = operands.step().isAny("Expand", "Tile");
    if (broadcasts && operands.shape(0).count() == operands.outputShape().count()) {
      return LoweringRules.VIEW;
    }
    return stream(
        operands,
        broadcasts || operands.step().is("Pad") ? operands.inputBytes(0) : operands.bytesRead(),
        0,
        Access.INDEXED);
  }

  static Lowering slice(Operands operands) {
    if (operands.operator().equals("Slice")
        && operands.shape(0).equals(operands.outputShape())
        && operands.scalar(4).orElse(1) > 0) {
      return LoweringRules.VIEW;
    }
    return stream(operands, operands.bytesWritten(), 0, Access.INDEXED);
  }

  static Lowering gather(Operands operands) {
    Shape table = operands.shape(0);
    long taken =
        operands.operator().equals("GatherBlockQuantized")
            ? quantisedRows(operands)
            : Tensors.bytes(operands.input(0).type(), operands.outputShape().count());
    boolean singleValues =
        switch (operands.operator()) {
          case "GatherElements" -> true;
          case "Gather" ->
              table.count(Math.min(operands.axis(0) + 1, table.rank()), table.rank()) == 1;
          case "GatherND" ->
              operands.shape(1).size(-1) + operands.integerAttribute("batch_dims", 0)
                  == table.rank();
          default -> false;
        };
    long indices = operands.hasInput(1) ? operands.inputBytes(1) : 0;
    return stream(
        operands,
        Math.addExact(taken, indices),
        0,
        singleValues ? Access.SCATTERED : Access.INDEXED);
  }

  /** The rows of the packed table, of its scales and of its zero points, as they are stored. */
  private static long quantisedRows(Operands operands) {
    long bytes = 0;
    for (int slot : new int[] {0, 2, 3}) {
      if (operands.hasInput(slot) && operands.shape(slot).rank() == operands.shape(0).rank()) {
        long rows = operands.shape(slot).size((int) operands.integerAttribute("gather_axis", 0));
        bytes =
            Math.addExact(
                bytes,
                Math.multiplyExact(operands.inputBytes(slot), operands.shape(1).count()) / rows);
      }
    }
    return bytes;
  }

  static Lowering scatter(Operands operands) {
    if (operands.operator().equals("TensorScatter")) {
      // The operator exists so that runtimes can update a cache in place.
      return Kernels.of(
          new Streaming(
              operands.shape(1).count(),
              operands.bytesFrom(1),
              operands.inputBytes(1),
              0,
              Access.INDEXED));
    }
    if (!operands.operator().startsWith("Scatter")) {
      return stream(operands, operands.bytesRead(), 1, Access.SCATTERED);
    }
    long updates = operands.shape(2).count();
    Kernels copy = stream(operands, operands.inputBytes(0), 0, Access.CONTIGUOUS);
    Access access = operands.shape(1).count() >= updates ? Access.SCATTERED : Access.INDEXED;
    if (updates == 0) {
      return copy;
    }
    Kernels write =
        Kernels.of(
            new Streaming(updates, operands.bytesFrom(1), operands.inputBytes(2), 0, access));
    return operands.step().attributes().has(Step.IN_PLACE)
        ? write.assuming("the cache is written in place, not copied")
        : copy.then(write);
  }

  static Lowering resample(Operands operands) {
    boolean resizes = operands.step().isAny("Resize", "Upsample");
    String mode = operands.textAttribute("mode", resizes ? "nearest" : "linear");
    int spatialAxes = Math.max(1, Math.min(3, operands.shape(0).rank() - 2));
    long taps =
        (long) Math.pow(mode.contains("cubic") ? 4 : mode.contains("nearest") ? 1 : 2, spatialAxes);
    long touched =
        Math.min(operands.inputBytes(0), Math.multiplyExact(taps, operands.bytesWritten()));
    return stream(
        operands,
        Math.addExact(touched, operands.bytesFrom(1)),
        Math.multiplyExact(2, taps),
        resizes ? Access.INDEXED : Access.SCATTERED);
  }

  static Lowering pool(Operands operands) {
    long window = operands.integerAttribute("size", 1);
    for (long size : operands.step().attributes().integers("kernel_shape")) {
      window = Math.multiplyExact(window, size);
    }
    return stream(operands, operands.bytesRead(), window, Access.INDEXED);
  }

  static Lowering fourier(Operands operands) {
    Shape result = operands.outputShape();
    long length =
        operands.operator().equals("STFT")
            ? 2 * result.size(-2)
            : Arrays.stream(result.sizes()).max().orElse(1);
    // 5·n·log₂n operations give 2n values.
    long operations = (long) Math.ceil(2.5 * Math.log((double) Math.max(2, length)) / Math.log(2));
    return stream(operands, operands.bytesRead(), operations, Access.SCATTERED)
        .assuming(NO_KERNEL_MODEL);
  }

  static Lowering factorize(Operands operands) {
    // Elimination visits each value of an n×n matrix about n times.
    return Kernels.of(
            new Streaming(
                operands.shape(0).count(),
                operands.bytesRead(),
                operands.bytesWritten(),
                operands.shape(0).size(-1),
                Access.SCATTERED))
        .assuming(NO_KERNEL_MODEL);
  }

  private static Kernels stream(Operands operands, long bytesRead, long operations, Access access) {
    long values = Tensors.count(operands.step().outputs());
    return Kernels.of(
        new Streaming(values, bytesRead, operands.bytesWritten(), operations, access));
  }
}
