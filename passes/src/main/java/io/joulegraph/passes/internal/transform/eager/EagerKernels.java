package io.joulegraph.passes.internal.transform.eager;

import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.Attributes;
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
 * Follows how tensors lie in memory under PyTorch. A transpose, a slice or a broadcast is a view
 * there, and the copy falls to the first operator that cannot work on the view.
 */
public final class EagerKernels {
  private static final Free STRIDED_VIEW = new Free("a strided view in PyTorch");
  private static final String SPELT_OUT =
      "what looks like scaled_dot_product_attention is priced as the separate kernels that were"
          + " exported; PyTorch's one kernel costs less, most of all on long sequences";
  private static final String STEP_BY_STEP =
      "the host launches the kernels of each time step as it does any other; cuDNN may be several"
          + " times quicker";

  /** The tensors that are not dense. */
  private final Map<String, Strides> views = new HashMap<>();

  /** The tensors that are another times a constant. */
  private final Set<String> scaled = new HashSet<>();

  private EagerKernels() {}

  public static List<LoweredStep> of(List<LoweredStep> lowered) {
    EagerKernels layouts = new EagerKernels();
    List<LoweredStep> result = new ArrayList<>(lowered.size());
    for (LoweredStep each : lowered) {
      Step step = each.step();
      boolean runs =
          step.isKnown()
              && !step.isAbsorbed()
              && !step.isConstant()
              && !step.operation().inputs().isEmpty()
              && Tensors.count(step.output()) > 0;
      result.add(runs ? new LoweredStep(step, layouts.revise(step, each.lowering())) : each);
    }
    return result;
  }

  private Lowering revise(Step step, Lowering lowering) {
    if (makesViews(step)) {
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
    return switch (step.operation().kind()) {
      case ARITHMETIC, TRANSCENDENTAL, CAST -> elementwise(step, kernels);
      case MATRIX_PRODUCT, GEMM ->
          product(step).then(scalesBothSides(step) ? kernels.assuming(SPELT_OUT) : kernels);
      case ATTENTION -> copies(step, strides -> strides.isAdjacent(-1)).then(kernels);
      case CONVOLUTION -> withSeparateBias(step, copies(step, Strides::isDense).then(kernels));
      case RECURRENT -> copies(step, Strides::isDense).then(stepByStep(kernels));
      case SOFTMAX, NORMALIZE, BATCH_NORMALIZE, POOL, RESAMPLE ->
          copies(step, Strides::isDense).then(kernels);
      default -> kernels;
    };
  }

  /** Both exporters split the scale of fused attention between the queries and the keys. */
  private boolean scalesBothSides(Step product) {
    return scaled.contains(product.input(0).name()) && scaled.contains(product.input(1).name());
  }

  private static Kernels stepByStep(Kernels kernels) {
    String earlier = kernels.assumption();
    return kernels.assuming(earlier == null ? STEP_BY_STEP : earlier + "; " + STEP_BY_STEP);
  }

  private boolean makesViews(Step step) {
    Attributes attributes = step.operation().attributes();
    switch (step.operation().operator()) {
      case "Transpose" ->
          remember(step.output(), strides(step.input(0)).transposed(attributes.integers("perm")));
      case "Expand" ->
          remember(step.output(), strides(step.input(0)).broadcast(Tensors.shape(step.output())));
      case "Slice", "Split" ->
          Tensors.present(step.operation().outputs())
              .forEach(part -> remember(part, strides(step.input(0)).sliced(Tensors.shape(part))));
      case "Gather" -> {
        if (!step.input(1).isConstant() || Tensors.shape(step.input(1)).rank() > 0) {
          return false;
        }
        int axis =
            Math.floorMod(attributes.integer("axis", 0), Tensors.shape(step.input(0)).rank());
        remember(step.output(), strides(step.input(0)).selected(axis));
      }
      default -> {
        return false;
      }
    }
    return true;
  }

  /** A step that runs nothing passes a view on, unless no strides can express the new shape. */
  private Lowering reshape(Step step, Lowering free) {
    Tensor input = step.operation().inputs().get(0);
    Strides strides = input == null ? null : views.get(input.name());
    if (input == null || strides == null || Tensors.count(input) != Tensors.count(step.output())) {
      return free;
    }
    Optional<Strides> reshaped = strides.reshaped(Tensors.shape(step.output()));
    reshaped.ifPresent(view -> remember(step.output(), view));
    return reshaped.isPresent() ? free : Kernels.of(copy(input));
  }

  /**
   * The result takes the order of its first full-size operand. Loads are vectorised only if all lie
   * that way with no gaps.
   */
  private Lowering elementwise(Step step, Kernels kernels) {
    Shape shape = Tensors.shape(step.output());
    Strides order = null;
    boolean alike = true;
    long repeatedBytes = 0;
    for (Tensor input : Tensors.present(step.operation().inputs())) {
      if (shape.equals(input.shape())) {
        Strides strides = strides(input);
        order = order == null ? strides.packed() : order;
        alike &= strides.liesAs(order);
        repeatedBytes +=
            Tensors.bytes(input) - Tensors.bytes(input.type(), strides.distinctValues());
      }
    }
    if (order != null) {
      remember(step.output(), order);
    }
    if (alike || !(kernels.launches().get(0).element() instanceof Streaming pass)) {
      return kernels;
    }
    return Kernels.of(
        new Streaming(
            pass.values(),
            Math.max(0, pass.bytesRead() - repeatedBytes),
            pass.bytesWritten(),
            pass.operationsPerValue(),
            Access.INDEXED));
  }

  /**
   * cuBLAS takes one batch stride and matrices that are dense along their rows or their columns.
   */
  private Kernels product(Step step) {
    Kernels copies = Kernels.of();
    boolean oneMatrix = Tensors.shape(step.input(1)).rank() <= 2;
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
    boolean biased =
        (step.is("Conv") || step.is("ConvTranspose"))
            && Tensors.present(step.operation().inputs()).size() > 2;
    long bytes = Tensors.bytes(step.output());
    return biased
        ? kernels.then(
            new Streaming(
                Tensors.count(step.output()),
                Math.addExact(bytes, Tensors.bytes(step.input(2))),
                bytes,
                1,
                Access.INDEXED))
        : kernels;
  }

  private Kernels copies(Step step, Predicate<Strides> usable) {
    Kernels copies = Kernels.of();
    for (Tensor input : Tensors.present(step.operation().inputs())) {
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

  private void remember(Tensor tensor, Strides strides) {
    if (!strides.isDense()) {
      views.put(tensor.name(), strides);
    }
  }
}
