package io.joulegraph.passes.internal.search.kernels;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.pipeline.PassPipeline;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A model of one node that lowers to exactly one element, or the reason why there is none. */
public sealed interface Microbenchmark {
  /** The opset in which convolutions and pools came to take bf16. */
  int BFLOAT16_OPSET = 22;

  /**
   * Such a model.
   *
   * @param standIn whether it is another operator of the same sizes, and not the user's own node
   */
  record Found(Model model, boolean standIn) implements Microbenchmark {
    public String operator() {
      return model.graph().nodes().get(0).operator();
    }
  }

  /** No such model. */
  record None(String because) implements Microbenchmark {}

  /** Prefers a node of the user's model, which has the real strides and layouts. */
  static Microbenchmark of(Element element, List<Step> steps) {
    if (ElementKinds.isCommunication(element)) {
      return new None("ONNX has no communication between GPUs");
    }
    Stream<Found> own =
        steps.stream()
            .filter(Microbenchmark::isStillItself)
            .limit(1)
            .map(step -> new Found(alone(step.operation()).model(), false));
    Stream<Found> standIns =
        Stream.concat(
                steps.stream().limit(1).map(step -> step.output().type()),
                Stream.of(DataType.FLOAT, DataType.FLOAT16, DataType.BFLOAT16, DataType.DOUBLE))
            .filter(Microbenchmark::isOrdinaryFloat)
            .flatMap(type -> new StandInOperators(type).of(element).stream())
            .map(node -> new Found(node.model(), true));
    return Stream.concat(own, standIns)
        .filter(found -> lowersTo(found.model(), element))
        .<Microbenchmark>map(found -> found)
        .findFirst()
        .orElse(new None("no single ONNX operator has these types, byte counts and arithmetic"));
  }

  private static boolean lowersTo(Model model, Element element) {
    boolean tf32 = ElementKinds.precision(element).equals(Optional.of(Precision.TF32));
    try {
      CompileOptions options = CompileOptions.DEFAULT.with(tf32 ? Dtype.TF32 : Dtype.OWN);
      Workload work = new PassPipeline(model).lower(options).program().workload();
      return work.launches().equals(List.of(new Workload.Launches(element, 1)));
    } catch (GraphException notThisElement) {
      return false;
    }
  }

  /**
   * Passes may put operators in a node's place that no runtime has. A change of float is harmless.
   */
  private static boolean isStillItself(Step step) {
    Operation node = step.node();
    Operation runs = step.operation();
    // The scales of these stay fp32 in ONNX, whatever the type of the data.
    boolean mayConvert = !Set.of("Resize", "Upsample").contains(node.operator());
    return node.operator().equals(runs.operator())
        && node.attributes().equals(runs.attributes())
        && node.attributes().byName().values().stream().allMatch(Microbenchmark::isPlain)
        && (node.operator().startsWith("Cast") || typesOf(runs) <= typesOf(node))
        && alike(node.inputs(), runs.inputs(), mayConvert)
        && alike(node.outputs(), runs.outputs(), mayConvert);
  }

  private static boolean isPlain(Attribute value) {
    return value instanceof Attribute.Integers
        || value instanceof Attribute.Reals
        || value instanceof Attribute.Texts;
  }

  /** ONNX wants operands that had one type to keep having one. */
  private static long typesOf(Operation operation) {
    return Stream.of(operation.inputs(), operation.outputs())
        .flatMap(tensors -> Tensors.present(tensors).stream())
        .map(Tensor::type)
        .distinct()
        .count();
  }

  private static boolean alike(
      List<@Nullable Tensor> before, List<@Nullable Tensor> after, boolean mayConvert) {
    return before.size() == after.size()
        && IntStream.range(0, before.size())
            .allMatch(i -> alike(before.get(i), after.get(i), mayConvert));
  }

  private static boolean alike(@Nullable Tensor one, @Nullable Tensor other, boolean mayConvert) {
    if (one == null || other == null) {
      return one == null && other == null;
    }
    boolean converts = mayConvert && isOrdinaryFloat(one.type()) && isOrdinaryFloat(other.type());
    return Objects.equals(one.shape(), other.shape()) && (one.type() == other.type() || converts);
  }

  private static boolean isOrdinaryFloat(DataType type) {
    return type.isFloating() && type.bits() >= 16;
  }

  private static SingleNodeModel alone(Operation operation) {
    DataType type = Tensors.present(operation.outputs()).get(0).type();
    String operator = operation.operator();
    boolean lateBfloat16 =
        type == DataType.BFLOAT16
            && operation.domain().isEmpty()
            && operator.matches(
                "Conv|ConvTranspose|.*Pool|InstanceNormalization|Sin|Cos|Elu|Selu|Mish|Hard(Sigmoid|Swish)|Soft(plus|sign)|Round");
    int opset = lateBfloat16 ? Math.max(BFLOAT16_OPSET, operation.opset()) : operation.opset();
    SingleNodeModel node =
        new SingleNodeModel(
            operation.domain(),
            operator,
            opset,
            operation.attributes(),
            operation.inputs(),
            operation.outputs());
    return operator.equals("Cast") ? node.with("to", type.ordinal()) : node;
  }
}
