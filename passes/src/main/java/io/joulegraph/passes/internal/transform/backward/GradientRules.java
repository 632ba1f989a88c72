package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/** The backward rule of each kind of operator, as automatic differentiation runs it. */
final class GradientRules {
  private static final Set<String> SUMS = Set.of("Add", "Sum", "Sub", "BiasAdd");
  private static final Set<String> LINEAR = Set.of("Neg", "Mean", "RotaryEmbedding");
  private static final Set<String> FROM_OUTPUT =
      Set.of("Relu", "Sigmoid", "Tanh", "Exp", "Sqrt", "Reciprocal");

  private final Shard.LocalStep local;
  private final Step step;
  private final BitSet slots;
  private final List<Launches> inputGradients = new ArrayList<>();
  private final List<Launches> weightGradients = new ArrayList<>();
  private final List<Tensor> saved = new ArrayList<>();
  private long macs;

  /** The slots are the positions of the inputs that get a gradient. */
  GradientRules(Shard.LocalStep local, BitSet slots) {
    this.local = local;
    this.step = local.step();
    this.slots = slots;

    switch (step.kind()) {
      case SLICE, GATHER -> scatter();
      case COPY -> copy();
      case ARITHMETIC, TRANSCENDENTAL -> elementwise();
      case SOFTMAX -> rows(step.output());
      case NORMALIZE, BATCH_NORMALIZE -> normalize();
      case REDUCE, POOL, RESAMPLE, SORT -> unreduce();
      case MATRIX_PRODUCT,
          GEMM,
          EINSUM,
          CONVOLUTION,
          ATTENTION,
          LINEAR_ATTENTION,
          RECURRENT,
          MIXTURE_OF_EXPERTS,
          CUSTOM ->
          gemms();
      // These are linear, or near it, so backward costs what forward does.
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
          inputGradients.addAll(forward());
    }
  }

  void accumulate(Tensor input) {
    launch(inputGradients, Autodiff.sum(Tensors.count(input), Tensors.bytes(input)));
  }

  BackwardStep step(List<TrainedWeight> weights) {
    List<Tensor> activations = saved.stream().filter(tensor -> !tensor.isConstant()).toList();
    return new BackwardStep(
        inputGradients, weightGradients, macs, activations, hiddenBytes(step, forward()), weights);
  }

  /** The routed rows of a MoE and what its experts make of them, all of which backward reads. */
  static long hiddenBytes(Step step, List<Launches> forward) {
    if (!step.is(OpKind.MIXTURE_OF_EXPERTS)) {
      return 0;
    }
    long written = 0;
    for (Launches launches : forward) {
      if (launches.element() instanceof MatrixProduct product) {
        written += launches.count() * product.outputBytes();
      } else if (launches.element() instanceof Streaming stream) {
        written += launches.count() * stream.bytesWritten();
      }
    }
    return Math.max(0, written - Tensors.bytes(step.output()));
  }

  private void gemms() {
    if (forward().isEmpty()) {
      return;
    }
    int second = step.secondOperand();
    boolean plain =
        !step.isAny(
            OpKind.ATTENTION, OpKind.RECURRENT, OpKind.MIXTURE_OF_EXPERTS, OpKind.LINEAR_ATTENTION);
    boolean left = slots.get(0) || step.is(OpKind.RECURRENT);
    IntPredicate isWeightMatrix =
        slot -> slot > 0 && step.inputShape(slot).rank() > 1 && step.input(slot).isConstant();
    boolean right = plain ? slots.get(second) : slots.stream().anyMatch(isWeightMatrix);
    boolean weighted = right && (!plain || step.input(second).isConstant());
    long others = 0;
    for (Launches launches : forward()) {
      Element element = launches.element();
      if (element instanceof Attention attention) {
        inputGradients.addAll(GemmGradients.of(attention, launches.count()));
      } else if (element.macs() == 0) {
        inputGradients.add(launches);
        // The gradient of an expert's first weights comes through its later GEMM.
        left |= others > 0 && step.is(OpKind.MIXTURE_OF_EXPERTS);
      } else {
        long each = Math.multiplyExact(element.macs(), launches.count());
        others = Math.addExact(others, each);
        if (left) {
          target(step.input(0)).add(new Launches(GemmGradients.left(element), launches.count()));
          macs = Math.addExact(macs, each);
        }
        if (right) {
          (weighted ? weightGradients : inputGradients)
              .add(new Launches(GemmGradients.right(element), launches.count()));
          macs = Math.addExact(macs, each);
        }
      }
    }
    macs = Math.addExact(macs, Math.multiplyExact(2, local.macs() - others));
    if (plain) {
      if (right) {
        saved.add(step.input(0));
      }
      if (left && step.inputCount() > second) {
        saved.add(step.input(second));
      }
      slots.stream()
          .filter(slot -> slot > second)
          .forEach(slot -> sumOverBroadcast(step.input(slot)));
    } else {
      saved.addAll(step.inputs());
      saved.add(step.output());
    }
  }

  private void elementwise() {
    String operator = step.operator();
    Tensor result = step.output();
    long operations = 0;
    for (Launches launches : forward()) {
      if (launches.element() instanceof Streaming stream) {
        operations = Math.max(operations, stream.operationsPerValue());
      }
    }
    for (int slot : slots.stream().toArray()) {
      Tensor input = step.input(slot);
      if (!SUMS.contains(operator) || (operator.equals("Sub") && slot == 1)) {
        List<Tensor> read = needed(operator, slot);
        saved.addAll(read);
        long values = Tensors.count(result);
        long written = Tensors.bytes(result);
        long bytes = read.stream().mapToLong(Tensors::bytes).reduce(written, Math::addExact);
        boolean dense = read.stream().map(Tensors::count).allMatch(n -> n == 1 || n == values);
        Access access = dense ? Access.CONTIGUOUS : Access.INDEXED;
        launch(target(input), new Streaming(values, bytes, written, operations + 1, access));
      }
      sumOverBroadcast(input);
    }
  }

  /** The tensors that the derivative with respect to one input reads. */
  private List<Tensor> needed(String operator, int slot) {
    if (SUMS.contains(operator) || LINEAR.contains(operator)) {
      return List.of();
    }
    if (FROM_OUTPUT.contains(operator)) {
      return List.of(step.output());
    }
    if (operator.equals("Where")) {
      return List.of(step.input(0));
    }
    boolean byOther = operator.equals("Mul") || (operator.equals("Div") && slot == 0);
    return byOther ? List.of(step.input(1 - slot)) : step.inputs();
  }

  private void sumOverBroadcast(Tensor input) {
    long values = Tensors.count(input);
    if (values > 0 && values < Tensors.count(step.output())) {
      long length = Tensors.count(step.output()) / values;
      long read = Tensors.bytes(step.output());
      launch(target(input), sums(values, length, read, Tensors.bytes(input)));
    }
  }

  private static Element sums(long rows, long length, long read, long written) {
    return new RowReduction(RowReduction.Kind.REDUCE, rows, length, read, written);
  }

  /** The forward row reduction again, reading the gradient and the saved tensor. */
  private void rows(Tensor kept) {
    saved.add(kept);
    for (Launches launches : forward()) {
      if (launches.element() instanceof RowReduction rows) {
        long bytes = Tensors.bytes(step.output());
        long read = Math.addExact(Tensors.bytes(kept), bytes);
        launch(
            inputGradients, new RowReduction(rows.kind(), rows.rows(), rows.length(), read, bytes));
      }
    }
  }

  private void normalize() {
    Tensor input = step.input(0);
    rows(Tensors.count(input) == Tensors.count(step.output()) ? input : step.output());
    // One more pass finds the gradients of scale and bias together.
    Stream<Tensor> weights = slots.stream().mapToObj(step::input).filter(Tensor::isConstant);
    OptionalLong narrowest = weights.mapToLong(Tensors::count).min();
    if (narrowest.isPresent()) {
      long width = narrowest.getAsLong();
      long length = Math.max(1, Tensors.count(step.output()) / width);
      long read = Math.multiplyExact(2, Tensors.bytes(step.output()));
      long written = Tensors.bytes(step.output().type(), Math.multiplyExact(2, width));
      launch(weightGradients, sums(width, length, read, written));
    }
  }

  /** Spreads each output's gradient back over the inputs that it was reduced from. */
  private void unreduce() {
    Tensor input = step.input(0);
    boolean linear =
        step.is(OpKind.RESAMPLE) || step.operator().matches(".*(Sum|Mean|AveragePool)");
    if (!linear) {
      saved.add(input);
    }
    long read = Math.addExact(Tensors.bytes(step.output()), linear ? 0 : Tensors.bytes(input));
    launch(
        inputGradients,
        new Streaming(Tensors.count(input), read, Tensors.bytes(input), 1, Access.INDEXED));
  }

  /** Scatters the gradient into a tensor of zeros. The outputs of a Split cover all of it. */
  private void scatter() {
    Tensor input = step.input(0);
    long taken = Tensors.bytes(step.operation().outputs());
    if (taken != Tensors.bytes(input) || !forward().isEmpty() || step.is("Split")) {
      long written = Math.max(taken, Tensors.bytes(input));
      launch(target(input), new Streaming(Tensors.count(input), taken, written, 1, Access.INDEXED));
    }
  }

  private void copy() {
    if (step.isAny("Expand", "Tile")) {
      sumOverBroadcast(step.input(0));
      return;
    }
    for (int slot : slots.stream().toArray()) {
      Tensor input = step.input(slot);
      if (Tensors.count(input) < Tensors.count(step.output()) || !step.is("Concat")) {
        long bytes = Tensors.bytes(input);
        launch(target(input), new Streaming(Tensors.count(input), bytes, bytes, 0, Access.INDEXED));
      }
    }
  }

  private List<Launches> forward() {
    return local.unfused().lowering().launches();
  }

  private List<Launches> target(Tensor input) {
    return input.isConstant() ? weightGradients : inputGradients;
  }

  private void launch(List<Launches> kernels, Element element) {
    if (Tensors.count(step.output()) > 0) {
      kernels.add(new Launches(element, 1));
    }
  }
}
