package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Element;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.passes.CustomOperator;
import io.joulegraph.passes.internal.ir.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;

/** The operators that users added. */
public record CustomOperators(List<CustomOperator> operators) {
  /** Those on the class path. */
  public static CustomOperators installed() {
    List<CustomOperator> found = new ArrayList<>();
    for (CustomOperator operator : ServiceLoader.load(CustomOperator.class)) {
      found.add(operator);
    }
    return new CustomOperators(List.copyOf(found));
  }

  /** The standard vocabulary with their shape rules. */
  public OperatorRegistry vocabulary() {
    OperatorRegistry vocabulary = OperatorRegistry.standard();
    for (CustomOperator operator : operators) {
      vocabulary =
          vocabulary.withCustom(
              operator.domain(), operator.name(), operation -> outputs(operator, operation));
    }
    return vocabulary;
  }

  private static List<Tensor> outputs(CustomOperator operator, Operation operation) {
    Operands call = new Operands(Step.of(operation), false);
    DataType type = call.hasInput(0) ? call.input(0).type() : DataType.FLOAT;
    return operator.outputShapes(call).stream()
        .map(sizes -> new Tensor("", type, Shape.of(sizes), false, null))
        .toList();
  }

  Lowering lower(Operands call) {
    Lowering lowering = new Lowering.Unknown("no lowering rule is installed for it");
    for (CustomOperator operator : operators) {
      if (operator.domain().equals(call.step().domain())
          && operator.name().equals(call.operator())) {
        List<Element> elements = operator.elements(call);
        lowering =
            elements.isEmpty()
                ? new Lowering.Free("its custom rule runs no kernel")
                : Lowering.Kernels.of(elements.toArray(new Element[0]));
      }
    }
    return lowering;
  }
}
