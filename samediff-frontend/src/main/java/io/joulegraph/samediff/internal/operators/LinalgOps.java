package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Matrix products with their gradients, and the factorisations of linear algebra. */
final class LinalgOps {
  private LinalgOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    return switch (d.operator()) {
      case "matmul" -> List.of(matmul(d));
      case "matmul_bp" -> gradients(d, d.in(0), d.in(1), d.in(2), contracted(d));
      case "xw_plus_b" -> List.of(linear(d));
      case "relu_layer" -> List.of(d.op("Relu", linear(d)));
      case "tensordot" -> List.of(tensorProduct(d));
      case "tensormmul_bp" -> tensorGradients(d);
      case "matrix_inverse", "cholesky" -> List.of(factorize(d, d.in(0)));
      case "matrix_determinant", "logdet", "log_matrix_determinant" ->
          List.of(d.op("Det", d.in(0)));
      case "lu" -> lu(d);
      case "qr" -> qr(d);
      case "solve", "lstsq" -> List.of(solve(d, factorize(d, d.in(0))));
      case "triangular_solve" -> List.of(solve(d, d.in(0)));
      default -> null;
    };
  }

  /** The integer arguments say whether the left, the right and the result are transposed. */
  private static ValueInfo matmul(Decomposition d) {
    boolean left = d.integer(0, 0) != 0;
    boolean right = d.integer(1, 0) != 0;
    return d.integer(2, 0) == 0
        ? product(d, d.in(0), left, d.in(1), right)
        : product(d, d.in(1), !right, d.in(0), !left);
  }

  /** A product reads a transposed operand in place. */
  static ValueInfo product(
      Decomposition d,
      ValueInfo left,
      boolean leftTransposed,
      ValueInfo right,
      boolean rightTransposed) {
    if ((leftTransposed || rightTransposed)
        && left.shape().rank() == 2
        && right.shape().rank() == 2) {
      return d.op(
          "Gemm",
          Attributes.of("transA", leftTransposed ? 1 : 0).and("transB", rightTransposed ? 1 : 0),
          left,
          right);
    }
    return d.op(
        "MatMul",
        leftTransposed ? transposed(d, left) : left,
        rightTransposed ? transposed(d, right) : right);
  }

  /** A view with the last two axes exchanged. */
  static ValueInfo transposed(Decomposition d, ValueInfo value) {
    Shape shape = value.shape();
    return shape.rank() < 2
        ? value
        : d.view(value.withoutContents(), shape.with(-1, shape.size(-2)).with(-2, shape.size(-1)));
  }

  private static ValueInfo linear(Decomposition d) {
    return d.op("Gemm", Attributes.of("transB", d.integer(0, 0)), d.in(0), d.in(1), d.in(2));
  }

  private static long contracted(Decomposition d) {
    Shape left = d.call().shape(0, 1);
    return left.size(left.rank() > 1 && d.integer(0, 0) != 0 ? -2 : -1);
  }

  /** The gradients of both operands of a product over {@code k} values. */
  static List<ValueInfo> gradients(
      Decomposition d, ValueInfo left, ValueInfo right, ValueInfo gradient, long k) {
    Shape shape = right.shape();
    long batch =
        shape.rank() > 2 && shape.rank() == left.shape().rank()
            ? shape.count(0, shape.rank() - 2)
            : 1;
    return gradients(d, left, right, gradient, batch, k);
  }

  private static List<ValueInfo> gradients(
      Decomposition d, ValueInfo left, ValueInfo right, ValueInfo gradient, long batch, long k) {
    long m = d.call().divide(left.shape().count(), Math.multiplyExact(batch, k));
    long n = d.call().divide(right.shape().count(), Math.multiplyExact(batch, k));
    Shape front = batch == 1 ? Shape.SCALAR : Shape.of(batch);
    ValueInfo incoming = d.view(gradient, front.followedBy(Shape.of(m, n)));
    ValueInfo ofLeft =
        product(d, incoming, false, d.view(right, front.followedBy(Shape.of(k, n))), true);
    ValueInfo viewedLeft = d.view(ofLeft, left.shape());
    ValueInfo ofRight =
        product(d, d.view(left, front.followedBy(Shape.of(m, k))), true, incoming, false);
    return List.of(viewedLeft, d.view(ofRight, right.shape()));
  }

  /** The integer arguments are each operand's contracted axes, after their number. */
  private static ValueInfo tensorProduct(Decomposition d) {
    long[] arguments = d.integersFrom(0);
    int count = Math.toIntExact(d.integer(0));
    if (count < 0 || arguments.length != 2L * count + 2) {
      throw d.unsupported("does not list all its axes");
    }
    Shape left = uncontracted(d, d.in(0).shape(), d.integers(1, count));
    Shape right = uncontracted(d, d.in(1).shape(), d.integersFrom(count + 2));
    long k = d.call().divide(d.in(0).shape().count(), left.count());
    return d.view(
        d.op("MatMul", d.view(d.in(0), left.count(), k), d.view(d.in(1), k, right.count())),
        left.followedBy(right));
  }

  /** The sizes are m·k, k·n and m·n, whichever axes they lie on. */
  private static List<ValueInfo> tensorGradients(Decomposition d) {
    double square =
        (double) d.in(0).shape().count() * d.in(1).shape().count() / d.in(2).shape().count();
    return gradients(d, d.in(0), d.in(1), d.in(2), 1, Math.round(Math.sqrt(square)));
  }

  private static Shape uncontracted(Decomposition d, Shape shape, long[] contracted) {
    int[] axes =
        Arrays.stream(contracted)
            .mapToInt(axis -> d.call().axis(axis, shape.rank()))
            .sorted()
            .toArray();
    return Shape.of(
        IntStream.range(0, shape.rank())
            .filter(axis -> Arrays.binarySearch(axes, axis) < 0)
            .mapToLong(shape::size)
            .toArray());
  }

  private static ValueInfo factorize(Decomposition d, ValueInfo matrix) {
    d.call().require(matrix.shape().rank() >= 2, "it needs a matrix");
    return d.op("com.microsoft:Inverse", matrix);
  }

  private static List<ValueInfo> lu(Decomposition d) {
    ValueInfo factors = factorize(d, d.in(0));
    return List.of(
        factors, d.asInt32(d.op("ArgMax", Attributes.of("axis", -1).and("keepdims", 0), factors)));
  }

  /** With the first flag Q is square; otherwise R is. */
  private static List<ValueInfo> qr(Decomposition d) {
    ValueInfo factors = factorize(d, d.in(0));
    Shape shape = factors.shape();
    long inner = d.flag(0) ? shape.size(-2) : shape.size(-1);
    return List.of(d.copy(factors, shape.with(-1, inner)), d.copy(factors, shape.with(-2, inner)));
  }

  /** Substitution does the work of a product with the factors. */
  private static ValueInfo solve(Decomposition d, ValueInfo factors) {
    d.call()
        .assume()
        .accept(
            d.operator() + ": substitution is priced as one matrix product; real kernels differ.");
    return product(d, factors, true, d.in(1), false);
  }
}
