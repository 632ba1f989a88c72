package io.joulegraph.fuzz;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.SameDiffVariable;
import io.joulegraph.samediff.internal.operators.SameDiffNode;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Any SameDiff operator with any arguments, which damage to a saved file would seldom reach. */
final class SameDiffGraphs {
  private static final List<String> OPERATORS = Seeds.operators("samediff-frontend");

  private SameDiffGraphs() {}

  static SameDiffGraph of(Choices choices) {
    String operator = choices.among(OPERATORS);
    // Sizes and arguments that agree get furthest.
    long usual = 1 + choices.below(4);
    int rank = choices.below(6);
    Supplier<Long> size = () -> choices.oneIn(8) ? Math.max(0, choices.integer()) : usual;
    Supplier<Long> argument = () -> choices.oneIn(6) ? choices.integer() : 1;
    List<SameDiffVariable> variables =
        IntStream.range(0, choices.among(List.of(1, 1, 2, 2, 3, 3, 4, 5, 8, 0)))
            .mapToObj(
                i ->
                    choices.oneIn(4)
                        ? constant("x" + i, several(choices.below(5), argument))
                        : new SameDiffVariable(
                            "x" + i,
                            SameDiffVariable.Kind.PLACEHOLDER,
                            DataType.FLOAT,
                            several(choices.oneIn(3) ? choices.below(6) : rank, size),
                            null))
            .toList();
    List<String> outputs =
        List.of("y", "y:1", "y:2").subList(0, choices.among(List.of(1, 1, 2, 3)));
    SameDiffNode call =
        new SameDiffNode(
            "call",
            operator,
            variables.stream().map(SameDiffVariable::name).toList(),
            outputs,
            Collections.nCopies(outputs.size(), DataType.FLOAT),
            several(choices.among(List.of(0, 1, 2, 3, 5, 11, 15)), argument),
            several(choices.below(4), choices::real),
            several(choices.below(9), () -> choices.oneIn(2)),
            several(choices.below(3), argument),
            choices.oneIn(2),
            choices.oneIn(2) ? null : choices.real());
    return new SameDiffGraph(variables, List.of(call), List.of(), AnnotationText.NONE);
  }

  private static SameDiffVariable constant(String name, List<Long> values) {
    return new SameDiffVariable(
        name,
        SameDiffVariable.Kind.CONSTANT,
        DataType.INT64,
        List.of((long) values.size()),
        TensorData.ofIntegers(values.stream().mapToLong(Long::longValue).toArray()));
  }

  private static <T> List<T> several(int count, Supplier<T> each) {
    return Stream.generate(each).limit(count).toList();
  }
}
