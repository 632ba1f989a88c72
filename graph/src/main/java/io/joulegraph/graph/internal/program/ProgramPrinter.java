package io.joulegraph.graph.internal.program;

import io.joulegraph.graph.internal.TensorData;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;

/** A program as text, one line for each thing in it. Equal programs give equal text. */
public final class ProgramPrinter {
  private static final int MOST_VALUES_SHOWN = 8;

  private ProgramPrinter() {}

  /** An operation reads {@code name: y float[2,5] = MatMul(x, w)}. */
  public static String of(Program program) {
    StringBuilder text = new StringBuilder();
    program.inputs().forEach(input -> text.append("input ").append(of(input)).append('\n'));
    program.weights().forEach(weight -> text.append("weight ").append(of(weight)).append('\n'));
    program.operations().forEach(operation -> text.append(of(operation)).append('\n'));
    for (Map.Entry<String, Tensor> output : program.outputs().entrySet()) {
      String source = output.getValue().name();
      text.append("output ").append(output.getKey());
      text.append(source.equals(output.getKey()) ? "" : " = " + source).append('\n');
    }
    program.assumptions().forEach(sentence -> text.append("assume ").append(sentence).append('\n'));
    return text.toString();
  }

  public static String of(Operation operation) {
    StringJoiner outputs = new StringJoiner(", ");
    for (Tensor output : operation.outputs()) {
      outputs.add(output == null ? "_" : of(output));
    }
    StringJoiner inputs = new StringJoiner(", ", "(", ")");
    for (Tensor input : operation.inputs()) {
      inputs.add(input == null ? "_" : input.name());
    }
    String domain = operation.domain().isEmpty() ? "" : operation.domain() + ":";
    String call = domain + operation.operator() + inputs;
    String times = operation.executions() == 1 ? "" : " x" + operation.executions();
    String unknown =
        operation.unknownBecause() == null ? "" : " unknown: " + operation.unknownBecause();
    return operation.name() + ": " + outputs + " = " + call + times + unknown;
  }

  public static String of(Tensor tensor) {
    String type = tensor.type().name().toLowerCase(Locale.ROOT);
    String shape = Objects.toString(tensor.shape(), "[?]");
    String text = tensor.name() + (tensor.isConstant() ? " const " : " ") + type + shape;
    TensorData values = tensor.values();
    if (values == null || values.count() > MOST_VALUES_SHOWN) {
      return text;
    }
    StringJoiner shown = new StringJoiner(",", "{", "}");
    for (int i = 0; i < values.count(); i++) {
      shown.add(
          tensor.type().isFloating()
              ? Double.toString(values.real(i))
              : Long.toString(values.integer(i)));
    }
    return text + shown;
  }
}
