package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Matrix products with their gradients, and the factorisations of linear algebra. */
final class Products {
  private Products() {}

  static @Nullable List<Value> translate(Spell s) {
    return switch (s.operator()) {
      case "matmul" -> List.of(matmul(s));
      case "matmul_bp" -> gradients(s, s.in(0), s.in(1), s.in(2), contracted(s));
      case "xw_plus_b" -> List.of(linear(s));
      case "relu_layer" -> List.of(s.op("Relu", linear(s)));
      case "tensordot" -> List.of(tensorProduct(s));
      case "tensormmul_bp" -> tensorGradients(s);
      case "matrix_inverse", "cholesky" -> List.of(factorize(s, s.in(0)));
      case "matrix_determinant", "logdet", "log_matrix_determinant" ->
          List.of(s.op("Det", s.in(0)));
      case "lu" -> pivoted(s);
      case "qr" -> orthogonal(s);
      case "solve", "lstsq" -> List.of(solve(s, factorize(s, s.in(0))));
      case "triangular_solve" -> List.of(solve(s, s.in(0)));
      default -> null;
    };
  }

  /** The integer arguments say whether the left, the right and the result are transposed. */
  private static Value matmul(Spell s) {
    boolean left = s.integer(0, 0) != 0;
    boolean right = s.integer(1, 0) != 0;
    return s.integer(2, 0) == 0
        ? product(s, s.in(0), left, s.in(1), right)
        : product(s, s.in(1), !right, s.in(0), !left);
  }

  /** A product reads a transposed operand in place. */
  static Value product(
      Spell s, Value left, boolean leftTransposed, Value right, boolean rightTransposed) {
    if ((leftTransposed || rightTransposed)
        && left.shape().rank() == 2
        && right.shape().rank() == 2) {
      return s.op(
          "Gemm",
          With.of("transA", leftTransposed ? 1 : 0).and("transB", rightTransposed ? 1 : 0),
          left,
          right);
    }
    return s.op(
        "MatMul",
        leftTransposed ? flipped(s, left) : left,
        rightTransposed ? flipped(s, right) : right);
  }

  /** A view with the last two axes exchanged. */
  static Value flipped(Spell s, Value value) {
    Shape shape = value.shape();
    return shape.rank() < 2
        ? value
        : s.view(value.withoutContents(), shape.with(-1, shape.size(-2)).with(-2, shape.size(-1)));
  }

  private static Value linear(Spell s) {
    return s.op("Gemm", With.of("transB", s.integer(0, 0)), s.in(0), s.in(1), s.in(2));
  }

  private static long contracted(Spell s) {
    Shape left = s.call().shape(0, 1);
    return left.size(left.rank() > 1 && s.integer(0, 0) != 0 ? -2 : -1);
  }

  /** The gradients of both operands of a product over {@code k} values. */
  static List<Value> gradients(Spell s, Value left, Value right, Value gradient, long k) {
    Shape shape = right.shape();
    long batch =
        shape.rank() > 2 && shape.rank() == left.shape().rank()
            ? shape.count(0, shape.rank() - 2)
            : 1;
    return gradients(s, left, right, gradient, batch, k);
  }

  private static List<Value> gradients(
      Spell s, Value left, Value right, Value gradient, long batch, long k) {
    long m = s.call().divide(left.shape().count(), Math.multiplyExact(batch, k));
    long n = s.call().divide(right.shape().count(), Math.multiplyExact(batch, k));
    Shape front = batch == 1 ? Shape.SCALAR : Shape.of(batch);
    Value incoming = s.view(gradient, front.followedBy(Shape.of(m, n)));
    return List.of(
        s.view(
            product(s, incoming, false, s.view(right, front.followedBy(Shape.of(k, n))), true),
            left.shape()),
        s.view(
            product(s, s.view(left, front.followedBy(Shape.of(m, k))), true, incoming, false),
            right.shape()));
  }

  /** The integer arguments are each operand's contracted axes, after their number. */
  private static Value tensorProduct(Spell s) {
    long[] arguments = s.integersFrom(0);
    int count = Math.toIntExact(s.integer(0));
    if (count < 0 || arguments.length != 2L * count + 2) {
      throw s.unsupported("does not list all its axes");
    }
    Shape left = kept(s, s.in(0).shape(), s.integers(1, count));
    Shape right = kept(s, s.in(1).shape(), s.integersFrom(count + 2));
    long k = s.call().divide(s.in(0).shape().count(), left.count());
    return s.view(
        s.op("MatMul", s.view(s.in(0), left.count(), k), s.view(s.in(1), k, right.count())),
        left.followedBy(right));
  }

  /** The sizes are m·k, k·n and m·n, whichever axes they lie on. */
  private static List<Value> tensorGradients(Spell s) {
    double square =
        (double) s.in(0).shape().count() * s.in(1).shape().count() / s.in(2).shape().count();
    return gradients(s, s.in(0), s.in(1), s.in(2), 1, Math.round(Math.sqrt(square)));
  }

  private static Shape kept(Spell s, Shape shape, long[] contracted) {
    int[] axes =
        Arrays.stream(contracted)
            .mapToInt(axis -> s.call().axis(axis, shape.rank()))
            .sorted()
            .toArray();
    return Shape.of(
        IntStream.range(0, shape.rank())
            .filter(axis -> Arrays.binarySearch(axes, axis) < 0)
            .mapToLong(shape::size)
            .toArray());
  }

  private static Value factorize(Spell s, Value matrix) {
    s.call().require(matrix.shape().rank() >= 2, "it needs a matrix");
    return s.op("com.microsoft:Inverse", matrix);
  }

  private static List<Value> pivoted(Spell s) {
    Value factors = factorize(s, s.in(0));
    return List.of(
        factors, s.narrowed(s.op("ArgMax", With.of("axis", -1).and("keepdims", 0), factors)));
  }

  /** With the first flag Q is square; otherwise R is. */
  private static List<Value> orthogonal(Spell s) {
    Value factors = factorize(s, s.in(0));
    Shape shape = factors.shape();
    long inner = s.flag(0) ? shape.size(-2) : shape.size(-1);
    return List.of(s.copy(factors, shape.with(-1, inner)), s.copy(factors, shape.with(-2, inner)));
  }

  /** Substitution does the work of a product with the factors. */
  private static Value solve(Spell s, Value factors) {
    s.call()
        .assume()
        .accept(
            s.operator() + ": substitution is priced as one matrix product; real kernels differ.");
    return product(s, factors, true, s.in(1), false);
  }
}
