package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Elementwise operators. */
final class ElementwiseOps {
  private ElementwiseOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    ValueInfo result = unary(d);
    result = result != null ? result : binary(d);
    return result == null ? null : List.of(result);
  }

  private static @Nullable ValueInfo unary(Decomposition d) {
    String name = d.operator();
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
          d.op(Character.toUpperCase(name.charAt(0)) + name.substring(1), d.in(0));
      case "stop_gradient" -> d.op("Identity", d.in(0));
      case "bool_not" -> d.op("Not", d.in(0));
      case "precise_gelu" -> d.op("Gelu", Attributes.NONE.and("approximate", "tanh"), d.in(0));
      case "leakyrelu" -> d.op("LeakyRelu", d.in(0));
      case "hard_sigmoid" -> d.op("HardSigmoid", d.in(0));
      case "thresholdedrelu" -> d.op("ThresholdedRelu", d.in(0));
      case "relu6" -> clip(d, 0, 6);
      case "hardtanh" -> clip(d, -1, 1);
      case "ClipByValue" ->
          d.inputCount() == 3 ? d.op("Clip", d.inputs()) : clip(d, d.real(0, 0), d.real(1, 0));
      case "square" -> d.op("Pow", d.in(0), d.scalar(d.in(0).type(), 2));
      case "cube" -> d.op("Pow", d.in(0), d.scalar(d.in(0).type(), 3));
      case "isnan" -> d.op("IsNaN", d.in(0));
      case "isinf", "isfinite", "match_condition_transform" -> d.op("IsInf", d.in(0));
      case "step",
          "cas",
          "set_scalar",
          "oneminus",
          "rint",
          "hardtanhderivative",
          "leakyreluderivative" ->
          d.arithmetic(d.in(0));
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
          d.transcendental(d.in(0));
      case "_geluderivative", "_precise_geluderivative" -> d.op("Mish", d.in(0));
      case "cast" -> d.op("Cast", Attributes.of("to", d.outputType().ordinal()), d.in(0));
      // SameDiff has no inference mode: a dropout in the graph always runs.
      case "dropout", "dropout_inverted" ->
          d.op(
              "Dropout",
              d.in(0),
              d.scalar(DataType.FLOAT, 1 - d.real(0, 0.5)),
              d.scalar(DataType.BOOL, 1));
      case "distribution_gaussian", "distribution_lognormal", "distribution_truncated" ->
          random(d, "RandomNormal");
      case "distribution_uniform", "distribution_bernoulli" -> random(d, "RandomUniform");
      default -> null;
    };
  }

  private static @Nullable ValueInfo binary(Decomposition d) {
    return switch (d.operator()) {
      case "add", "add_scalar" -> forward(d, "Add");
      case "subtract", "sub_scalar" -> forward(d, "Sub");
      case "multiply", "mul_scalar" -> forward(d, "Mul");
      case "divide", "realdiv", "div_scalar" -> forward(d, "Div");
      case "reversesubtract", "rsub_scalar" -> d.op("Sub", second(d), d.in(0));
      case "reversedivide", "rdiv_scalar" -> d.op("Div", second(d), d.in(0));
      case "Pow", "pow" -> forward(d, "Pow");
      case "maximum", "max_scalar" -> forward(d, "Max");
      case "minimum", "scalar_min" -> forward(d, "Min");
      case "mod", "floormod" -> forward(d, "Mod");
      case "fmod_scalar" -> d.op("Mod", Attributes.of("fmod", 1), d.in(0), second(d));
      case "floordiv" -> floorDivide(d);
      case "equals", "equals_scalar" -> forward(d, "Equal");
      case "not_equals", "notequals_scalar" -> d.surrogate("Equal", d.in(0), second(d));
      case "greater", "greaterthan_scalar" -> forward(d, "Greater");
      case "greater_equal", "greaterthanorequal_scalar" -> forward(d, "GreaterOrEqual");
      case "less", "lessthan_scalar" -> forward(d, "Less");
      case "less_equal", "lessthanorequal_scalar" -> forward(d, "LessOrEqual");
      case "and", "boolean_and" -> forward(d, "And");
      case "or", "boolean_or" -> forward(d, "Or");
      case "xor", "boolean_xor" -> forward(d, "Xor");
      case "bitwise_and" -> forward(d, "BitwiseAnd");
      case "bitwise_or" -> forward(d, "BitwiseOr");
      case "bitwise_xor" -> forward(d, "BitwiseXor");
      case "shift_bits", "rshift_bits", "cyclic_shift_bits", "cyclic_rshift_bits" ->
          forward(d, "BitShift");
      case "mergeadd" -> d.op("Sum", d.inputs());
      case "mergeavg" -> d.op("Mean", d.inputs());
      case "mergemax" -> d.op("Max", d.inputs());
      case "squaredsubtract", "car", "cross", "assign" -> d.arithmetic(d.in(0), d.in(1));
      case "tf_atan2" -> d.transcendental(d.in(0), d.in(1));
      case "Where", "select" -> where(d);
      default -> null;
    };
  }

  private static ValueInfo forward(Decomposition d, String operator) {
    return d.op(operator, d.in(0), second(d));
  }

  private static ValueInfo second(Decomposition d) {
    if (d.inputCount() > 1) {
      return d.in(1);
    }
    Double scalar = d.node().scalar();
    // A half-precision scalar is not decoded, and decides no shape.
    return scalar == null
        ? d.scalar(d.in(0).type(), 0).withoutContents()
        : d.scalar(d.in(0).type(), scalar);
  }

  /** Shape arithmetic uses this operator, so it must fold on integers. */
  private static ValueInfo floorDivide(Decomposition d) {
    ValueInfo left = d.in(0);
    ValueInfo right = d.in(1);
    if (left.contents() == null || right.contents() == null) {
      return d.surrogate("Div", left, right);
    }
    return left.type().isFloating()
        ? d.op("Floor", d.op("Div", left, right))
        : d.op("Div", d.op("Sub", left, d.op("Mod", left, right)), right);
  }

  private static ValueInfo where(Decomposition d) {
    if (d.inputCount() != 3) {
      throw d.unsupported("returns as many indices as the data decide");
    }
    // A condition of one axis chooses whole rows.
    Shape condition = d.in(0).shape();
    long[] sizes =
        Arrays.copyOf(condition.sizes(), Math.max(condition.rank(), d.in(1).shape().rank()));
    Arrays.fill(sizes, condition.rank(), sizes.length, 1);
    return d.op(
        "Where", condition.rank() == 1 ? d.view(d.in(0), sizes) : d.in(0), d.in(1), d.in(2));
  }

  private static ValueInfo clip(Decomposition d, double min, double max) {
    DataType type = d.in(0).type();
    return d.op("Clip", d.in(0), d.scalar(type, min), d.scalar(type, max));
  }

  private static ValueInfo random(Decomposition d, String operator) {
    long[] sizes = d.node().axes().stream().mapToLong(Long::longValue).toArray();
    if (sizes.length == 0) {
      throw d.unsupported("does not say what shape it fills");
    }
    return d.op(operator, Attributes.of("shape", sizes).and("dtype", d.outputType().ordinal()));
  }
}
