package io.joulegraph.passes.internal.transform.eager;

import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.lower.Lowering.Free;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import io.joulegraph.passes.internal.lower.Strides;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Tracks strides as PyTorch does. A transpose, slice or broadcast is a view, and the first operator
 * that needs a contiguous input pays for the copy.
 */
public final class EagerKernels {
  private static final Free STRIDED_VIEW = new Free("a strided view in PyTorch");
  private static final String DECOMPOSED_ATTENTION =
      "what looks like scaled_dot_product_attention is priced as the separate kernels that were"
          + " exported; PyTorch's one kernel costs less, most of all on long sequences";
  private static final String STEP_BY_STEP =
      "the host launches the kernels of each time step as it does any other; cuDNN may be several"
          + " times quicker";

  /** The tensors that are not dense. */
  private final Map<String, Strides> views = new HashMap<>();

  /** The outputs of multiplications by a constant scalar. */
  private final Set<String> scaled = new HashSet<>();

  private EagerKernels() {}

  public static List<LoweredStep> of(List<LoweredStep> lowered) {
    EagerKernels layouts = new EagerKernels();
    List<LoweredStep> result = new ArrayList<>(lowered.size());
    for (LoweredStep each : lowered) {
      Step step = each.step();
      boolean runs =
          step.isRewritable() && step.inputCount() > 0 && Tensors.count(step.output()) > 0;
      result.add(runs ? new LoweredStep(step, layouts.rewrite(step, each.lowering())) : each);
    }
    return result;
  }

  private Lowering rewrite(Step step, Lowering lowering) {
    if (makesViews(step)) {
      for (Tensor output : step.outputs()) {
        setStrides(output, view(step, Tensors.shape(output)));
      }
      return lowering instanceof Free ? lowering : STRIDED_VIEW;
    }
    if (lowering instanceof Free) {
      return reshape(step, lowering);
    }
    if (!(lowering instanceof Kernels kernels)) {
      return lowering;
    }
    if (step.is("Mul") && Tensors.isConstantScalar(step.input(1))) {
      scaled.add(step.output().name());
    }
    return switch (step.kind()) {
      case ARITHMETIC, TRANSCENDENTAL, CAST -> elementwise(step, kernels);
      case MATRIX_PRODUCT, GEMM ->
          gemmCopies(step)
              .then(scalesBothSides(step) ? kernels.assuming(DECOMPOSED_ATTENTION) : kernels);
      case ATTENTION -> copies(step, strides -> strides.isAdjacent(-1)).then(kernels);
      case CONVOLUTION -> withSeparateBias(step, copies(step, Strides::isDense).then(kernels));
      case RECURRENT -> copies(step, Strides::isDense).then(kernels.assuming(STEP_BY_STEP));
      case SOFTMAX, NORMALIZE, BATCH_NORMALIZE, POOL, RESAMPLE ->
          copies(step, Strides::isDense).then(kernels);
      default -> kernels;
    };
  }

  /** Both exporters split the scale of fused attention between the queries and the keys. */
  private boolean scalesBothSides(Step product) {
    return scaled.contains(product.input(0).name()) && scaled.contains(product.input(1).name());
  }

  /** A Gather at one constant index is PyTorch's {@code select}. */
  private static boolean makesViews(Step step) {
    return step.isAny("Transpose", "Expand", "Slice", "Split")
        || (step.is("Gather") && step.input(1).isConstant() && step.inputShape(1).rank() == 0);
  }

  private Strides view(Step step, Shape output) {
    Strides input = strides(step.input(0));
    return switch (step.operator()) {
      case "Transpose" -> input.transposed(step.attributes().integers("perm"));
      case "Expand" -> input.broadcast(output);
      case "Gather" -> input.selected(step.axis(0));
      default -> input.sliced(output);
    };
  }

  /** A step that runs nothing passes a view on, unless no strides can express the new shape. */
  private Lowering reshape(Step step, Lowering free) {
    Tensor input = step.optionalInput(0);
    Strides strides = input == null ? null : views.get(input.name());
    if (input == null || strides == null || Tensors.count(input) != Tensors.count(step.output())) {
      return free;
    }
    Optional<Strides> reshaped = strides.reshaped(step.outputShape());
    reshaped.ifPresent(view -> setStrides(step.output(), view));
    return reshaped.isPresent() ? free : Kernels.of(copy(input));
  }

  /**
   * The output takes the layout of its first full-size operand. Loads are vectorised only if all
   * operands have that layout and are dense.
   */
  private Lowering elementwise(Step step, Kernels kernels) {
    Shape shape = step.outputShape();
    Strides order = null;
    boolean sameLayout = true;
    long broadcastBytes = 0;
    for (Tensor input : step.inputs()) {
      if (shape.equals(input.shape())) {
        Strides strides = strides(input);
        order = order == null ? strides.packed() : order;
        sameLayout &= strides.sameLayout(order);
        broadcastBytes +=
            Tensors.bytes(input) - Tensors.bytes(input.type(), strides.distinctValues());
      }
    }
    if (order != null) {
      setStrides(step.output(), order);
    }
    if (sameLayout || !(kernels.launches().get(0).element() instanceof Streaming pass)) {
      return kernels;
    }
    return Kernels.of(
        new Streaming(
            pass.values(),
            Math.max(0, pass.bytesRead() - broadcastBytes),
            pass.bytesWritten(),
            pass.operationsPerValue(),
            Access.INDEXED));
  }

  /**
   * cuBLAS takes one batch stride and matrices that are dense along their rows or their columns.
   */
  private Kernels gemmCopies(Step step) {
    Kernels copies = Kernels.of();
    boolean oneMatrix = step.inputShape(1).rank() <= 2;
    for (int side = 0; side < 2; side++) {
      Tensor operand = step.input(side);
      Strides strides = views.get(operand.name());
      Shape shape = Tensors.shape(operand);
      if (strides != null && shape.rank() >= 2) {
        Shape folded =
            oneMatrix
                ? Shape.of(shape.count(0, shape.rank() - 1), shape.size(-1))
                : Shape.of(shape.count(0, shape.rank() - 2), shape.size(-2), shape.size(-1));
        if (strides
            .reshaped(folded)
            .filter(view -> view.isAdjacent(-1) || view.isAdjacent(-2))
            .isEmpty()) {
          copies = copies.then(copy(operand));
        }
      }
    }
    return copies;
  }

  /** PyTorch adds a convolution's bias after cuDNN returns. */
  private static Kernels withSeparateBias(Step step, Kernels kernels) {
    if (!step.isAny("Conv", "ConvTranspose") || step.inputs().size() <= 2) {
      return kernels;
    }
    long bytes = Tensors.bytes(step.output());
    long read = Math.addExact(bytes, Tensors.bytes(step.input(2)));
    return kernels.then(
        new Streaming(Tensors.count(step.output()), read, bytes, 1, Access.INDEXED));
  }

  private Kernels copies(Step step, Predicate<Strides> usable) {
    Kernels copies = Kernels.of();
    for (Tensor input : step.inputs()) {
      if (views.containsKey(input.name()) && !usable.test(strides(input))) {
        copies = copies.then(copy(input));
      }
    }
    return copies;
  }

  private Streaming copy(Tensor view) {
    Strides strides = strides(view);
    return new Streaming(
        Tensors.count(view),
        Tensors.bytes(view.type(), strides.distinctValues()),
        Tensors.bytes(view),
        0,
        strides.access());
  }

  private Strides strides(Tensor tensor) {
    Strides view = views.get(tensor.name());
    return view == null ? Strides.dense(Tensors.shape(tensor)) : view;
  }

  private void setStrides(Tensor tensor, Strides strides) {
    if (!strides.isDense()) {
      views.put(tensor.name(), strides);
    }
  }
}
