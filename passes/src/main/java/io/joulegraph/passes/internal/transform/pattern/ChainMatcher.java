package io.joulegraph.passes.internal.transform.pattern;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Matches a chain of steps along the dataflow. A step is taken only if it is the only consumer of
 * the value before it, so the whole chain can become one kernel.
 *
 * <p>The operators decide whether a pattern fits, which is enough to count its work. Constants,
 * axes and the order of operands decide whether it {@link #isExact}.
 */
public final class ChainMatcher {
  private final Steps steps;
  private final int start;
  private final Step first;
  private final List<Integer> taken = new ArrayList<>();
  private final List<Tensor> parameters = new ArrayList<>();
  private Step last;
  private OtherOperand operand = OtherOperand.NONE;
  private boolean exact = true;

  public ChainMatcher(Steps steps, int start) {
    this.steps = steps;
    this.start = start;
    this.first = steps.get(start);
    this.last = first;
  }

  public Steps steps() {
    return steps;
  }

  public int start() {
    return start;
  }

  public Step first() {
    return first;
  }

  public Step last() {
    return last;
  }

  /** The steps taken beside the first. */
  public List<Integer> taken() {
    return taken;
  }

  /** The weights and biases met on the way. */
  public List<Tensor> parameters() {
    return parameters;
  }

  /** The other operand of the step taken last. */
  public OtherOperand operand() {
    return operand;
  }

  public Tensor result() {
    return last.output();
  }

  public List<@Nullable Tensor> outputs() {
    return last.operation().outputs();
  }

  /** Those inputs, then the parameters. */
  private List<@Nullable Tensor> withParameters(List<@Nullable Tensor> inputs) {
    List<@Nullable Tensor> all = new ArrayList<>(inputs);
    all.addAll(parameters);
    return all;
  }

  /** The chain as one function of one tensor. */
  public Step asUnary(String operator, Tensor argument) {
    return as(operator, OpKind.TRANSCENDENTAL, List.of(argument));
  }

  /** The chain as one operator without attributes. */
  public Step as(String operator, OpKind kind, List<@Nullable Tensor> inputs) {
    return first.withOperator(operator, kind, Attributes.NONE, inputs, outputs());
  }

  /** The chain as a norm of x, from that axis on, with the parameters that it met. */
  public Step asNorm(String operator, Tensor x, int axis) {
    return as(operator, OpKind.NORMALIZE, withParameters(List.of(x))).withAttribute("axis", axis);
  }

  /** The first operator, with the parameters that the chain met as further inputs. */
  public Step firstWithParameters() {
    return first.withTensors(withParameters(first.operation().inputs()), outputs());
  }

  /** Whether the chain computes the pattern's function, and does not only resemble it. */
  public boolean isExact() {
    return exact;
  }

  /** Notes a condition of exactness. Returns true, as the pattern fits either way. */
  public boolean expect(boolean holds) {
    exact &= holds;
    return true;
  }

  /** Takes a step that lies before the first. */
  public void include(int step) {
    taken.add(step);
  }

  public boolean take(String operator) {
    return take(step -> step.is(operator));
  }

  public boolean take(Predicate<Step> fits) {
    return advance(steps.onlyConsumer(result()), fits);
  }

  /** Where the result has two readers; the pattern must reach the other later. */
  public boolean takeFirstOfTwoReaders(String operator) {
    List<Integer> readers = steps.consumers(result());
    return readers.size() == 2
        && !steps.isGraphOutput(result())
        && advance(OptionalInt.of(readers.get(0)), step -> step.is(operator));
  }

  public boolean takeWith(String operator, Tensor wanted) {
    return takeBinary(operator, other -> other.name().equals(wanted.name()));
  }

  public boolean takeWithScalar(String operator) {
    return takeBinary(operator, Tensors::isConstantScalar);
  }

  /** With a constant multiple of a tensor, whose step is taken too. */
  public boolean takeWithScaled(String operator, Tensor wanted, double factor) {
    return takeBinary(
        operator,
        other ->
            takeScalingOf(other).map(Tensor::name).equals(Optional.of(wanted.name()))
                && expect(operand.scalesBy(factor)));
  }

  /** With a vector that is a weight: stored, or fed as an input as training graphs do. */
  public boolean takeWithParameter(String operator) {
    return takeBinary(operator, this::takeParameter);
  }

  private boolean takeParameter(Tensor other) {
    Shape shape = Tensors.shape(other);
    boolean vector = Arrays.stream(shape.sizes()).anyMatch(size -> size == shape.count());
    boolean weight = other.isConstant() || (shape.rank() == 1 && steps.producer(other).isEmpty());
    return vector
        && weight
        && shape.count() <= Tensors.count(result())
        && parameters.add(other)
        && expect(isAlongRows(shape));
  }

  private boolean isAlongRows(Shape vector) {
    Shape rows = Tensors.shape(result());
    return vector.rank() <= rows.rank()
        && vector.size(-1) == vector.count()
        && vector.size(-1) == rows.size(-1);
  }

  /** Takes the step that made a tensor by scaling another by a constant, and returns that other. */
  public Optional<Tensor> takeScalingOf(Tensor scaled) {
    OptionalInt producer = producerOf(scaled);
    if (producer.isEmpty()) {
      return Optional.empty();
    }
    Step step = steps.get(producer.getAsInt());
    for (int side = 0; side < 2 && step.isAny("Mul", "Div"); side++) {
      if (Tensors.isConstantScalar(step.input(side))) {
        taken.add(producer.getAsInt());
        operand = OtherOperand.of(step.input(1 - side), step);
        return Optional.of(step.input(1 - side));
      }
    }
    return Optional.empty();
  }

  /** Takes the step that made a tensor with one reader, if it is that operator. */
  public Optional<Step> takeProducerOf(Tensor tensor, String operator) {
    Optional<Step> producer = peekProducerOf(tensor, operator);
    producer.ifPresent(step -> taken.add(producerOf(tensor).orElseThrow()));
    return producer;
  }

  /** The step that {@link #takeProducerOf} would take. */
  public Optional<Step> peekProducerOf(Tensor tensor, String operator) {
    return producerOf(tensor).isEmpty()
        ? Optional.empty()
        : steps.producerStep(tensor).filter(step -> step.is(operator));
  }

  private OptionalInt producerOf(Tensor tensor) {
    return steps.onlyConsumer(tensor).isEmpty() ? OptionalInt.empty() : steps.producer(tensor);
  }

  private boolean takeBinary(String operator, Predicate<Tensor> other) {
    return take(
        step ->
            step.is(operator)
                && other.test(step.input(step.input(0).name().equals(result().name()) ? 1 : 0)));
  }

  private boolean advance(OptionalInt next, Predicate<Step> fits) {
    if (next.isEmpty() || !fits.test(steps.get(next.getAsInt()))) {
      return false;
    }
    taken.add(next.getAsInt());
    operand = OtherOperand.of(result(), steps.get(next.getAsInt()));
    last = steps.get(next.getAsInt());
    return true;
  }
}
