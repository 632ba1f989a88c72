package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;

/**
 * GEMMs, convolutions and recurrent cells. Scales, zero points and biases count with the weights.
 */
final class GemmRules {
  private GemmRules() {}

  static Lowering matMul(Operands operands) {
    Shape left = operands.shape(0);
    Shape right = operands.shape(operands.step().secondOperand());
    Shape result = operands.outputShape();
    // Packed weights have a shape of their own, so the operator states K and N.
    boolean packed = operands.step().attributes().has("K");
    long k =
        operands.integerAttribute("transA", 0) == 0 || left.rank() < 2
            ? left.size(-1)
            : left.size(operands.integerAttribute("transBatchA", 0) == 0 ? -2 : 0);
    long n = right.rank() == 1 && !packed ? 1 : result.size(-1);
    long rows = result.count() / n;
    // One matrix on the right makes it one tall GEMM, whatever batch the left has.
    boolean single = packed || right.count() == k * n;
    long m = single ? rows : left.rank() == 1 ? 1 : result.size(-2);
    return product(operands, rows / m, m, n, k);
  }

  static Lowering gemm(Operands operands) {
    long m = operands.outputShape().size(0);
    return product(operands, 1, m, operands.outputShape().size(1), operands.shape(0).count() / m);
  }

  private static Kernels product(Operands operands, long batch, long m, long n, long k) {
    Tensor left = operands.input(0);
    long weights = operands.bytesFrom(1);
    long written = operands.bytesWritten();
    if (operands.operator().startsWith("DynamicQuantize")) {
      long values = Tensors.count(left);
      return Kernels.of(
          ElementwiseRules.rangeOf(left),
          new Streaming(values, Tensors.bytes(left), values, 3, Access.CONTIGUOUS),
          new MatrixProduct(batch, m, n, k, Precision.INT8, values, weights, written));
    }
    DataType right = operands.input(operands.step().secondOperand()).type();
    // A quantised weight on the left is widened to the type of the other operand.
    boolean weightOnLeft = left.type().bits() < right.bits() && right.isFloating();
    MatrixProduct product =
        new MatrixProduct(
            batch,
            m,
            n,
            k,
            operands.precision(weightOnLeft ? right : left.type()),
            operands.inputBytes(0),
            weights,
            written);
    return weightOnLeft && operands.castsInputToFp8()
        ? inFp8(product, right, operands.shape(1).count(), false)
        : withInputCast(operands, product);
  }

  /** A product of the first input with a weight, in fp8 if the weight was converted. */
  static Kernels withInputCast(Operands operands, MatrixProduct product) {
    return operands.castsInputToFp8()
        ? inFp8(product, operands.input(0).type(), operands.shape(0).count(), true)
        : Kernels.of(product);
  }

  /**
   * The product in fp8, after a cast of the operand that is no weight, which has that type and
   * count.
   */
  static Kernels inFp8(MatrixProduct p, DataType type, long values, boolean onLeft) {
    long saved = Tensors.bytes(type, values) - values;
    return Kernels.of(
        castToFp8(type, values),
        new MatrixProduct(
            p.batch(),
            p.m(),
            p.n(),
            p.k(),
            Precision.FP8,
            p.leftBytes() - (onLeft ? saved : 0),
            p.rightBytes() - (onLeft ? 0 : saved),
            p.outputBytes()));
  }

  /** fp8 is scaled by a stored factor, so needs no search for the range. */
  static Streaming castToFp8(DataType type, long values) {
    return new Streaming(values, Tensors.bytes(type, values), values, 1, Access.CONTIGUOUS);
  }

  static Lowering convolution(Operands operands) {
    Shape input = operands.shape(0);
    Shape weight = operands.shape(operands.step().secondOperand());
    long batch = input.size(0);
    boolean causal = operands.operator().startsWith("Causal");
    long groups = operands.integerAttribute("group", causal ? weight.size(0) : 1);
    boolean transposed = operands.operator().contains("ConvTranspose");
    long inputChannels = transposed ? weight.size(0) : weight.size(1) * groups;
    long outputChannels = transposed ? weight.size(1) * groups : weight.size(0);
    long positions =
        (transposed
                ? input.count() / inputChannels
                : operands.outputShape().count() / outputChannels)
            / batch;
    // As in PyTorch, fp32 convolutions always use TF32.
    Precision precision =
        operands.input(0).type() == DataType.FLOAT ? Precision.TF32 : operands.precision();
    // A causal convolution reads only its own channels of the input, and the last of its states.
    long read =
        causal
            ? Math.addExact(
                Tensors.bytes(operands.output()),
                operands.bytesOf(3) / Math.max(1, operands.integerAttribute("state_window", 0)))
            : operands.inputBytes(0);
    Kernels kernels =
        Kernels.of(
            new Convolution(
                batch,
                inputChannels,
                outputChannels,
                groups,
                positions,
                weight.count(2, weight.rank()),
                precision,
                read,
                causal ? operands.bytesOf(1, 2) : operands.bytesFrom(1),
                operands.bytesWritten()));
    if (!operands.operator().equals("DeformConv")) {
      return kernels;
    }
    // The shifted samples are interpolated into a matrix of their own first.
    long samples =
        Math.multiplyExact(batch * positions, inputChannels * weight.count(2, weight.rank()));
    return Kernels.of(
            new Streaming(
                samples,
                operands.bytesRead(),
                Tensors.bytes(operands.input(0).type(), samples),
                8,
                Access.SCATTERED))
        .then(kernels);
  }

  /** One GEMM projects the inputs of all time steps; then each step has a GEMM and its gates. */
  static Lowering recurrent(Operands operands) {
    Shape input = operands.shape(0);
    DataType type = operands.input(0).type();
    DataType weights = operands.input(1).type();
    long steps = input.size(operands.integerAttribute("layout", 0) == 0 ? 0 : 1);
    long batch = input.count(0, 2) / steps;
    long directions = operands.shape(1).size(0);
    long width = operands.shape(1).count() / directions / input.size(2);
    long hidden = operands.shape(2).count() / directions / width;
    long gates = Math.multiplyExact(batch, width);
    long state = Tensors.bytes(type, Math.multiplyExact(batch, hidden));
    Precision precision = operands.precision(weights);
    long cells = Math.multiplyExact(steps, directions);
    Kernels kernels =
        Kernels.of()
            .then(
                new MatrixProduct(
                    1,
                    steps * batch,
                    width,
                    input.size(2),
                    precision,
                    operands.inputBytes(0),
                    operands.inputBytes(1) / directions,
                    Tensors.bytes(type, Math.multiplyExact(steps, gates))),
                directions)
            .then(
                new MatrixProduct(
                    1,
                    batch,
                    width,
                    hidden,
                    precision,
                    state,
                    operands.inputBytes(2) / directions,
                    Tensors.bytes(type, gates)),
                cells)
            .then(
                new Streaming(
                    gates,
                    Math.addExact(Math.multiplyExact(2, Tensors.bytes(type, gates)), state),
                    Math.multiplyExact(2, state),
                    10,
                    Access.INDEXED),
                cells);
    return operands.hasInput(4)
        ? kernels.assuming("every sequence is taken to have the full length")
        : kernels;
  }
}
