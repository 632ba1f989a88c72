package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;

/**
 * The table of backward rules, one for each family of operators, as automatic differentiation runs
 * them.
 */
final class GradientRules {
  private static final Set<String> SUMS = Set.of("Add", "Sum", "Sub", "BiasAdd");
  private static final Set<String> LINEAR = Set.of("Neg", "Mean", "RotaryEmbedding");
  private static final Set<String> FROM_RESULT =
      Set.of("Relu", "Sigmoid", "Tanh", "Exp", "Sqrt", "Reciprocal");

  private final Shard.LocalStep local;
  private final Step step;
  private final BitSet slots;
  private final List<Launches> toInputs = new ArrayList<>();
  private final List<Launches> toWeights = new ArrayList<>();
  private final List<Tensor> saved = new ArrayList<>();
  private long macs;

  /** The slots are the positions of the inputs that get a gradient. */
  GradientRules(Shard.LocalStep local, BitSet slots) {
    this.local = local;
    this.step = local.step();
    this.slots = slots;
    boolean runs = !forward().isEmpty();
    switch (step.operation().kind()) {
      case SLICE, GATHER -> scatter();
      case COPY -> copy();
      case ARITHMETIC, TRANSCENDENTAL -> elementwise();
      case SOFTMAX -> rows(step.output());
      case NORMALIZE, BATCH_NORMALIZE -> normalize();
      case REDUCE, POOL, RESAMPLE, SORT -> spread();
      case MATRIX_PRODUCT,
          GEMM,
          EINSUM,
          CONVOLUTION,
          ATTENTION,
          LINEAR_ATTENTION,
          RECURRENT,
          MIXTURE_OF_EXPERTS,
          CUSTOM -> {
        if (runs) {
          products();
        }
      }
      // These are linear, or near it, and their transposes cost what they do.
      case VIEW,
          METADATA,
          CAST,
          TRANSPOSE,
          SCATTER,
          PREFIX_SUM,
          DROPOUT,
          QUANTIZE,
          DEQUANTIZE,
          FOURIER,
          FACTORIZE,
          HOST,
          UNKNOWN ->
          toInputs.addAll(forward());
    }
  }

  void addToEarlierGradient(Tensor input) {
    run(toInputs, Autodiff.sum(Tensors.count(input), Tensors.bytes(input)));
  }

  BackwardStep step(List<TrainedWeight> parameters) {
    return new BackwardStep(
        toInputs,
        toWeights,
        macs,
        saved.stream().filter(tensor -> !tensor.isConstant()).toList(),
        parameters);
  }

  private void products() {
    int second = Dataflow.secondOperand(step);
    boolean plain =
        !step.is(OpKind.ATTENTION)
            && !step.is(OpKind.RECURRENT)
            && !step.is(OpKind.MIXTURE_OF_EXPERTS)
            && !step.is(OpKind.LINEAR_ATTENTION);
    boolean left = slots.get(0) || step.is(OpKind.RECURRENT);
    boolean right =
        plain
            ? slots.get(second)
            : slots.stream()
                .anyMatch(
                    slot ->
                        slot > 0
                            && Tensors.shape(step.input(slot)).rank() > 1
                            && step.input(slot).isConstant());
    boolean weighted = right && (!plain || step.input(second).isConstant());
    long others = 0;
    for (Launches launches : forward()) {
      Element element = launches.element();
      if (element instanceof Attention attention) {
        toInputs.addAll(GemmGradients.of(attention, launches.count()));
      } else if (element.macs() == 0) {
        toInputs.add(launches);
      } else {
        long each = Math.multiplyExact(element.macs(), launches.count());
        others = Math.addExact(others, each);
        if (left) {
          (step.input(0).isConstant() ? toWeights : toInputs)
              .add(new Launches(GemmGradients.toLeft(element), launches.count()));
          macs = Math.addExact(macs, each);
        }
        if (right) {
          (weighted ? toWeights : toInputs)
              .add(new Launches(GemmGradients.toRight(element), launches.count()));
          macs = Math.addExact(macs, each);
        }
      }
    }
    macs = Math.addExact(macs, Math.multiplyExact(2, local.macs() - others));
    if (plain) {
      if (right) {
        saved.add(step.input(0));
      }
      if (left && step.operation().inputs().size() > second) {
        saved.add(step.input(second));
      }
      slots.stream()
          .filter(slot -> slot > second)
          .forEach(slot -> sumOverBroadcast(step.input(slot)));
    } else {
      saved.addAll(Tensors.present(step.operation().inputs()));
      saved.add(step.output());
    }
  }

  private void elementwise() {
    String operator = step.operation().operator();
    Tensor result = step.output();
    long operations =
        forward().stream()
            .map(Launches::element)
            .filter(Streaming.class::isInstance)
            .mapToLong(element -> ((Streaming) element).operationsPerValue())
            .max()
            .orElse(0);
    for (int slot : slots.stream().toArray()) {
      Tensor input = step.input(slot);
      if (!SUMS.contains(operator) || (operator.equals("Sub") && slot == 1)) {
        List<Tensor> read = needed(operator, slot);
        saved.addAll(read);
        long bytes =
            read.stream().mapToLong(Tensors::bytes).reduce(Tensors.bytes(result), Math::addExact);
        boolean dense =
            read.stream()
                .allMatch(
                    each ->
                        Tensors.count(each) == 1 || Tensors.count(each) == Tensors.count(result));
        run(
            target(input),
            new Streaming(
                Tensors.count(result),
                bytes,
                Tensors.bytes(result),
                operations + 1,
                dense ? Access.CONTIGUOUS : Access.INDEXED));
      }
      sumOverBroadcast(input);
    }
  }

  /** What the derivative by one input is computed from. */
  private List<Tensor> needed(String operator, int slot) {
    if (SUMS.contains(operator) || LINEAR.contains(operator)) {
      return List.of();
    }
    if (FROM_RESULT.contains(operator)) {
      return List.of(step.output());
    }
    if (operator.equals("Where")) {
      return List.of(step.input(0));
    }
    boolean byOther = operator.equals("Mul") || (operator.equals("Div") && slot == 0);
    return byOther ? List.of(step.input(1 - slot)) : Tensors.present(step.operation().inputs());
  }

  private void sumOverBroadcast(Tensor input) {
    long values = Tensors.count(input);
    if (values > 0 && values < Tensors.count(step.output())) {
      run(
          target(input),
          new RowReduction(
              RowReduction.Kind.REDUCE,
              values,
              Tensors.count(step.output()) / values,
              Tensors.bytes(step.output()),
              Tensors.bytes(input)));
    }
  }

  /** The same walk over the rows, reading the gradient beside what was kept. */
  private void rows(Tensor kept) {
    saved.add(kept);
    for (Launches launches : forward()) {
      if (launches.element() instanceof RowReduction rows) {
        long bytes = Tensors.bytes(step.output());
        run(
            toInputs,
            new RowReduction(
                rows.kind(),
                rows.rows(),
                rows.length(),
                Math.addExact(Tensors.bytes(kept), bytes),
                bytes));
      }
    }
  }

  private void normalize() {
    rows(
        Tensors.count(step.input(0)) == Tensors.count(step.output())
            ? step.input(0)
            : step.output());
    // One more pass finds the gradients of scale and bias together.
    slots.stream()
        .mapToObj(step::input)
        .filter(Tensor::isConstant)
        .mapToLong(Tensors::count)
        .min()
        .ifPresent(
            width ->
                run(
                    toWeights,
                    new RowReduction(
                        RowReduction.Kind.REDUCE,
                        width,
                        Math.max(1, Tensors.count(step.output()) / width),
                        Math.multiplyExact(2, Tensors.bytes(step.output())),
                        Tensors.bytes(step.output().type(), Math.multiplyExact(2, width)))));
  }

  /** Each gradient is written back to the places that its result was drawn from. */
  private void spread() {
    Tensor input = step.input(0);
    boolean linear =
        step.is(OpKind.RESAMPLE) || step.operation().operator().matches(".*(Sum|Mean|AveragePool)");
    if (!linear) {
      saved.add(input);
    }
    long read = Math.addExact(Tensors.bytes(step.output()), linear ? 0 : Tensors.bytes(input));
    run(
        toInputs,
        new Streaming(Tensors.count(input), read, Tensors.bytes(input), 1, Access.INDEXED));
  }

  /** Zeros, and the gradient in the places that were taken. The parts of a Split leave no zeros. */
  private void scatter() {
    Tensor input = step.input(0);
    long taken = Tensors.bytes(step.operation().outputs());
    if (taken != Tensors.bytes(input) || !forward().isEmpty() || step.is("Split")) {
      run(
          target(input),
          new Streaming(
              Tensors.count(input),
              taken,
              Math.max(taken, Tensors.bytes(input)),
              1,
              Access.INDEXED));
    }
  }

  private void copy() {
    if (step.is("Expand") || step.is("Tile")) {
      sumOverBroadcast(step.input(0));
      return;
    }
    slots.stream()
        .mapToObj(step::input)
        .filter(input -> Tensors.count(input) < Tensors.count(step.output()) || !step.is("Concat"))
        .forEach(
            input ->
                run(
                    target(input),
                    new Streaming(
                        Tensors.count(input),
                        Tensors.bytes(input),
                        Tensors.bytes(input),
                        0,
                        Access.INDEXED)));
  }

  private List<Launches> forward() {
    return local.unfused().lowering().launches();
  }

  private List<Launches> target(Tensor input) {
    return input.isConstant() ? toWeights : toInputs;
  }

  private void run(List<Launches> kernels, Element element) {
    if (Tensors.count(step.output()) > 0) {
      kernels.add(new Launches(element, 1));
    }
  }
}
