package io.joulegraph.samediff;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.Nd4jDataTypes;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.SameDiffVariable;
import io.joulegraph.samediff.internal.SameDiffVariable.Kind;
import io.joulegraph.samediff.internal.operators.SameDiffNode;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.nd4j.autodiff.functions.DifferentialFunction;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.autodiff.samediff.VariableType;
import org.nd4j.autodiff.samediff.internal.SameDiffOp;
import org.nd4j.autodiff.samediff.internal.Variable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.api.ops.CustomOp;
import org.nd4j.linalg.api.ops.IndexAccumulation;
import org.nd4j.linalg.api.ops.RandomOp;
import org.nd4j.linalg.api.ops.ReduceOp;
import org.nd4j.linalg.api.ops.ScalarOp;
import org.nd4j.linalg.factory.Nd4j;

/** Reads a graph in memory as its saved file would be read. No weight is copied. */
final class LiveGraph {
  private LiveGraph() {}

  static SameDiffGraph read(SameDiff sd) {
    List<SameDiffNode> invocations =
        sd.getOps().values().stream().map(op -> invocation(sd, op)).toList();
    Set<String> written = new HashSet<>(Set.of(AnnotationText.CONSTANT));
    invocations.forEach(call -> written.addAll(call.outputs()));
    List<SameDiffVariable> variables =
        sd.variables().stream()
            .filter(variable -> !written.contains(variable.name()))
            .map(LiveGraph::variable)
            .toList();
    return new SameDiffGraph(
        variables, invocations, List.copyOf(sd.getLossVariables()), annotations(sd));
  }

  static AnnotationText annotations(SameDiff sd) {
    INDArray text =
        sd.hasVariable(AnnotationText.CONSTANT)
            ? sd.getVariable(AnnotationText.CONSTANT).getArr()
            : null;
    try {
      return text == null ? AnnotationText.NONE : AnnotationText.parse(text.data().asBytes());
    } catch (GraphException e) {
      throw new BadInputException("The SameDiff graph cannot be used: " + e.getMessage(), e);
    }
  }

  static void annotate(SameDiff sd, AnnotationText annotations) {
    String name = AnnotationText.CONSTANT;
    sd.getVariables().remove(name);
    sd.getConstantArrays().removeArray(name);
    SDVariable constant =
        new SDVariable(
            name, VariableType.CONSTANT, sd, null, org.nd4j.linalg.api.buffer.DataType.INT8);
    // Added by hand, since constant() would put an open name scope before the name.
    sd.getVariables().put(name, Variable.builder().name(name).variable(constant).build());
    sd.getConstantArrays().setArray(name, Nd4j.createFromArray(annotations.bytes()).detach());
  }

  private static SameDiffVariable variable(SDVariable variable) {
    boolean stored = variable.isConstant() || variable.getVariableType() == VariableType.VARIABLE;
    INDArray array = stored ? variable.getArr() : null;
    if (array == null) {
      long[] sizes = variable.isPlaceHolder() ? variable.placeholderShape() : null;
      List<Long> shape = sizes == null ? null : boxed(sizes);
      return new SameDiffVariable(
          variable.name(), Kind.PLACEHOLDER, type(variable.dataType()), shape, null);
    }
    DataType type = type(array.dataType());
    TensorData values = null;
    if (!array.isEmpty() && SameDiffVariable.keepsValues(type, array.length())) {
      INDArray rows = array.dup('c');
      values =
          type.isFloating()
              ? TensorData.ofReals(rows.data().asDouble())
              : TensorData.ofIntegers(
                  rows.castTo(org.nd4j.linalg.api.buffer.DataType.INT64).data().asLong());
    }
    List<Long> sizes = array.isEmpty() && array.rank() == 0 ? List.of(0L) : boxed(array.shape());
    Kind kind = variable.isConstant() ? Kind.CONSTANT : Kind.WEIGHT;
    return new SameDiffVariable(variable.name(), kind, type, sizes, values);
  }

  private static SameDiffNode invocation(SameDiff sd, SameDiffOp op) {
    DifferentialFunction function = op.getOp();
    List<Long> integers = List.of();
    List<Double> reals = List.of();
    List<Boolean> flags = List.of();
    if (function instanceof CustomOp custom) {
      boolean[] given = custom.bArgs();
      integers = boxed(custom.iArgs());
      reals = Arrays.stream(custom.tArgs()).boxed().toList();
      flags = IntStream.range(0, given.length).mapToObj(i -> given[i]).toList();
    } else if (function.getExtraArgs() != null) {
      reals =
          Arrays.stream(function.getExtraArgs())
              .mapToDouble(value -> value instanceof Number number ? number.doubleValue() : 0.0)
              .boxed()
              .toList();
    }
    boolean keepsAxes =
        function instanceof ReduceOp reduce
            ? reduce.isKeepDims()
            : function instanceof IndexAccumulation index && index.isKeepDims();
    INDArray scalar = function instanceof ScalarOp withScalar ? withScalar.scalar() : null;
    List<String> outputs = names(op.getOutputsOfOp());
    return new SameDiffNode(
        op.getName(),
        function.opName(),
        names(op.getInputsToOp()),
        outputs,
        outputs.stream()
            .map(name -> type(sd.hasVariable(name) ? sd.getVariable(name).dataType() : null))
            .toList(),
        integers,
        reals,
        flags,
        axes(function),
        keepsAxes,
        scalar == null ? null : scalar.getDouble(0));
  }

  private static List<Long> axes(DifferentialFunction function) {
    if (function instanceof RandomOp) {
      return function.propertiesForFunction().get("shape") instanceof long[] shape
          ? boxed(shape)
          : List.of();
    }
    int[] axes = function.getDimensions();
    return axes == null ? List.of() : Arrays.stream(axes).asLongStream().boxed().toList();
  }

  private static List<String> names(@Nullable List<String> names) {
    return names == null ? List.of() : List.copyOf(names);
  }

  private static List<Long> boxed(long[] values) {
    return Arrays.stream(values).boxed().toList();
  }

  private static DataType type(org.nd4j.linalg.api.buffer.@Nullable DataType type) {
    boolean numbered =
        type != null && (type.isNumerical() || type == org.nd4j.linalg.api.buffer.DataType.BOOL);
    return type != null && numbered ? Nd4jDataTypes.of(type.toInt()) : DataType.UNDEFINED;
  }
}
