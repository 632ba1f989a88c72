package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Operators that compute each value from the values at the same place. */
final class Pointwise {
  private Pointwise() {}

  static @Nullable List<Value> translate(Spell s) {
    Value result = unary(s);
    result = result != null ? result : binary(s);
    return result == null ? null : List.of(result);
  }

  private static @Nullable Value unary(Spell s) {
    String name = s.operator();
    return switch (name) {
      case "abs",
          "acos",
          "acosh",
          "asin",
          "asinh",
          "atan",
          "atanh",
          "ceil",
          "cos",
          "cosh",
          "elu",
          "erf",
          "exp",
          "expm1",
          "floor",
          "gelu",
          "identity",
          "log",
          "log1p",
          "mish",
          "neg",
          "Reciprocal",
          "relu",
          "round",
          "selu",
          "sigmoid",
          "sign",
          "sin",
          "sinh",
          "softplus",
          "softsign",
          "sqrt",
          "swish",
          "tan",
          "tanh" ->
          s.op(Character.toUpperCase(name.charAt(0)) + name.substring(1), s.in(0));
      case "stop_gradient" -> s.op("Identity", s.in(0));
      case "bool_not" -> s.op("Not", s.in(0));
      case "precise_gelu" -> s.op("Gelu", With.NOTHING.and("approximate", "tanh"), s.in(0));
      case "leakyrelu" -> s.op("LeakyRelu", s.in(0));
      case "hard_sigmoid" -> s.op("HardSigmoid", s.in(0));
      case "thresholdedrelu" -> s.op("ThresholdedRelu", s.in(0));
      case "relu6" -> clip(s, 0, 6);
      case "hardtanh" -> clip(s, -1, 1);
      case "ClipByValue" ->
          s.count() == 3 ? s.op("Clip", s.inputs()) : clip(s, s.real(0, 0), s.real(1, 0));
      case "square" -> s.op("Pow", s.in(0), s.scalar(s.in(0).type(), 2));
      case "cube" -> s.op("Pow", s.in(0), s.scalar(s.in(0).type(), 3));
      case "isnan" -> s.op("IsNaN", s.in(0));
      case "isinf", "isfinite", "match_condition_transform" -> s.op("IsInf", s.in(0));
      case "step",
          "cas",
          "set_scalar",
          "oneminus",
          "rint",
          "hardtanhderivative",
          "leakyreluderivative" ->
          s.arithmetic(s.in(0));
      case "erfc",
          "rsqrt",
          "log_x",
          "logsigmoid",
          "rational_tanh",
          "rectified_tanh",
          "lgamma",
          "digamma",
          "_powderivative",
          "_swishderivative",
          "_mishderivative",
          "softsignderivative" ->
          s.transcendental(s.in(0));
      case "_geluderivative", "_precise_geluderivative" -> s.op("Mish", s.in(0));
      case "cast" -> s.op("Cast", With.of("to", s.outputType().ordinal()), s.in(0));
      // SameDiff has no inference mode: a dropout in the graph always runs.
      case "dropout", "dropout_inverted" ->
          s.op(
              "Dropout",
              s.in(0),
              s.scalar(DataType.FLOAT, 1 - s.real(0, 0.5)),
              s.scalar(DataType.BOOL, 1));
      case "distribution_gaussian", "distribution_lognormal", "distribution_truncated" ->
          random(s, "RandomNormal");
      case "distribution_uniform", "distribution_bernoulli" -> random(s, "RandomUniform");
      default -> null;
    };
  }

  private static @Nullable Value binary(Spell s) {
    return switch (s.operator()) {
      case "add", "add_scalar" -> forward(s, "Add");
      case "subtract", "sub_scalar" -> forward(s, "Sub");
      case "multiply", "mul_scalar" -> forward(s, "Mul");
      case "divide", "realdiv", "div_scalar" -> forward(s, "Div");
      case "reversesubtract", "rsub_scalar" -> s.op("Sub", second(s), s.in(0));
      case "reversedivide", "rdiv_scalar" -> s.op("Div", second(s), s.in(0));
      case "Pow", "pow" -> forward(s, "Pow");
      case "maximum", "max_scalar" -> forward(s, "Max");
      case "minimum", "scalar_min" -> forward(s, "Min");
      case "mod", "floormod" -> forward(s, "Mod");
      case "fmod_scalar" -> s.op("Mod", With.of("fmod", 1), s.in(0), second(s));
      case "floordiv" -> floorDivide(s);
      case "equals", "equals_scalar" -> forward(s, "Equal");
      case "not_equals", "notequals_scalar" -> s.standIn("Equal", s.in(0), second(s));
      case "greater", "greaterthan_scalar" -> forward(s, "Greater");
      case "greater_equal", "greaterthanorequal_scalar" -> forward(s, "GreaterOrEqual");
      case "less", "lessthan_scalar" -> forward(s, "Less");
      case "less_equal", "lessthanorequal_scalar" -> forward(s, "LessOrEqual");
      case "and", "boolean_and" -> forward(s, "And");
      case "or", "boolean_or" -> forward(s, "Or");
      case "xor", "boolean_xor" -> forward(s, "Xor");
      case "bitwise_and" -> forward(s, "BitwiseAnd");
      case "bitwise_or" -> forward(s, "BitwiseOr");
      case "bitwise_xor" -> forward(s, "BitwiseXor");
      case "shift_bits", "rshift_bits", "cyclic_shift_bits", "cyclic_rshift_bits" ->
          forward(s, "BitShift");
      case "mergeadd" -> s.op("Sum", s.inputs());
      case "mergeavg" -> s.op("Mean", s.inputs());
      case "mergemax" -> s.op("Max", s.inputs());
      case "squaredsubtract", "car", "cross", "assign" -> s.arithmetic(s.in(0), s.in(1));
      case "tf_atan2" -> s.transcendental(s.in(0), s.in(1));
      case "Where", "select" -> where(s);
      default -> null;
    };
  }

  private static Value forward(Spell s, String operator) {
    return s.op(operator, s.in(0), second(s));
  }

  private static Value second(Spell s) {
    if (s.count() > 1) {
      return s.in(1);
    }
    Double scalar = s.invocation().scalar();
    // A half-precision scalar is not decoded, and decides no shape.
    return scalar == null
        ? s.scalar(s.in(0).type(), 0).withoutContents()
        : s.scalar(s.in(0).type(), scalar);
  }

  /** Sizes are divided this way, so integers have to fold. */
  private static Value floorDivide(Spell s) {
    Value left = s.in(0);
    Value right = s.in(1);
    if (left.contents() == null || right.contents() == null) {
      return s.standIn("Div", left, right);
    }
    return left.type().isFloating()
        ? s.op("Floor", s.op("Div", left, right))
        : s.op("Div", s.op("Sub", left, s.op("Mod", left, right)), right);
  }

  private static Value where(Spell s) {
    if (s.count() != 3) {
      throw s.unsupported("returns as many indices as the data decide");
    }
    // A condition of one axis chooses whole rows.
    Shape condition = s.in(0).shape();
    long[] sizes =
        Arrays.copyOf(condition.sizes(), Math.max(condition.rank(), s.in(1).shape().rank()));
    Arrays.fill(sizes, condition.rank(), sizes.length, 1);
    return s.op(
        "Where", condition.rank() == 1 ? s.view(s.in(0), sizes) : s.in(0), s.in(1), s.in(2));
  }

  private static Value clip(Spell s, double least, double most) {
    DataType type = s.in(0).type();
    return s.op("Clip", s.in(0), s.scalar(type, least), s.scalar(type, most));
  }

  private static Value random(Spell s, String operator) {
    long[] sizes = s.invocation().axes().stream().mapToLong(Long::longValue).toArray();
    if (sizes.length == 0) {
      throw s.unsupported("does not say what shape it fills");
    }
    return s.op(operator, With.of("shape", sizes).and("dtype", s.outputType().ordinal()));
  }
}
