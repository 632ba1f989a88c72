package io.joulegraph.passes.internal.eager;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A walk along the dataflow that takes one step after another while they fit a pattern. A step is
 * taken only if nothing else sees the value that it consumes, so the whole chain can become one
 * kernel.
 */
final class Chain {
  private final Steps steps;
  private final Step first;
  private final List<Integer> taken = new ArrayList<>();
  private final List<Tensor> parameters = new ArrayList<>();
  private Step last;

  Chain(Steps steps, int start) {
    this.steps = steps;
    this.first = steps.get(start);
    this.last = first;
  }

  Step first() {
    return first;
  }

  /** The steps taken beside the first. */
  List<Integer> taken() {
    return taken;
  }

  Tensor result() {
    return last.output();
  }

  List<@Nullable Tensor> outputs() {
    return last.runs().outputs();
  }

  /** Those inputs, then the weights and biases met on the way. */
  List<@Nullable Tensor> withParameters(List<@Nullable Tensor> inputs) {
    List<@Nullable Tensor> all = new ArrayList<>(inputs);
    all.addAll(parameters);
    return all;
  }

  /** The chain as one function of one tensor. */
  Step asFormula(String operator, Tensor argument) {
    return first.running(
        operator, Family.TRANSCENDENTAL, Attributes.NONE, List.of(argument), outputs());
  }

  boolean take(String operator) {
    return advance(steps.onlyConsumer(result()), step -> step.is(operator));
  }

  /** Where the result has two readers; the pattern must reach the other later. */
  boolean takeFirstOfTwoReaders(String operator) {
    List<Integer> readers = steps.consumers(result());
    return readers.size() == 2
        && !steps.isResult(result())
        && advance(OptionalInt.of(readers.get(0)), step -> step.is(operator));
  }

  boolean takeWith(String operator, Tensor operand) {
    return takeBinary(operator, other -> other.name().equals(operand.name()));
  }

  boolean takeWithScalar(String operator) {
    return takeBinary(operator, Tensors::isConstantScalar);
  }

  /** With a constant multiple of the operand, whose step is taken too. */
  boolean takeWithScaled(String operator, Tensor operand) {
    return takeBinary(
        operator,
        other ->
            takeScalingOf(other)
                .filter(source -> source.name().equals(operand.name()))
                .isPresent());
  }

  /** With a vector that is a weight: stored, or fed as an input as training graphs do. */
  boolean takeWithParameter(String operator) {
    return takeBinary(
        operator,
        other -> {
          Shape shape = Tensors.shape(other);
          boolean vector =
              shape.rank() > 0
                  && Arrays.stream(shape.sizes()).anyMatch(size -> size == shape.count());
          boolean weight = other.fixed() || (shape.rank() == 1 && steps.producer(other).isEmpty());
          return vector
              && weight
              && shape.count() <= Tensors.count(result())
              && parameters.add(other);
        });
  }

  /** Takes the step that made a tensor by scaling another by a constant, and returns that other. */
  Optional<Tensor> takeScalingOf(Tensor scaled) {
    OptionalInt producer = steps.producer(scaled);
    if (producer.isEmpty() || steps.onlyConsumer(scaled).isEmpty()) {
      return Optional.empty();
    }
    Step step = steps.get(producer.getAsInt());
    for (int side = 0; side < 2 && (step.is("Mul") || step.is("Div")); side++) {
      if (Tensors.isConstantScalar(step.input(side))) {
        taken.add(producer.getAsInt());
        return Optional.of(step.input(1 - side));
      }
    }
    return Optional.empty();
  }

  private boolean takeBinary(String operator, Predicate<Tensor> other) {
    return advance(
        steps.onlyConsumer(result()),
        step ->
            step.is(operator)
                && other.test(step.input(step.input(0).name().equals(result().name()) ? 1 : 0)));
  }

  private boolean advance(OptionalInt next, Predicate<Step> fits) {
    if (next.isEmpty() || !fits.test(steps.get(next.getAsInt()))) {
      return false;
    }
    taken.add(next.getAsInt());
    last = steps.get(next.getAsInt());
    return true;
  }
}
