package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * What happens to attention's scores between its two products. A fused kernel can do any
 * elementwise work there, but ONNX's Attention only a scale and then masks.
 */
final class AttentionScores {
  private static final int MOST_STEPS = 16;

  /** Adding a number below this leaves nothing of a score, as replacing it does. */
  private static final double SWAMPING = -1e30;

  private static final double LOWEST_FP16 = -65504;
  private static final double LOWEST_BF16 = -0x1.fep127;

  private final ChainMatcher chain;
  private final Shape shape;
  private final List<Tensor> sideInputs = new ArrayList<>();
  private final List<Mask> masks = new ArrayList<>();
  private double scale = 1;
  private boolean plain = true;

  /** An Add or a Where, and which of its inputs the scores are. */
  private record Mask(Step step, int side) {}

  AttentionScores(ChainMatcher chain) {
    this.chain = chain;
    this.shape = Tensors.shape(chain.result());
  }

  /** The masks, biases and factors that the kernel reads. */
  List<Tensor> sideInputs() {
    return sideInputs;
  }

  /** Whether elementwise steps, one softmax over the keys and a product with values follow. */
  boolean takeToSecondProduct() {
    boolean normalised = false;
    for (int count = 0; count < MOST_STEPS; count++) {
      Tensor before = chain.result();
      if (!chain.take(step -> true)) {
        return false;
      }
      Step step = chain.last();
      if (step.is("MatMul")) {
        return normalised
            && step.input(0).equals(before)
            && !step.input(1).equals(before)
            && shape.equals(before.shape());
      }
      if (Tensors.count(step.output()) != shape.count()
          || Tensors.shape(step.output()).rank() < 2
          || Tensors.shape(step.output()).size(-1) != shape.size(-1)) {
        return false;
      }
      plain &= shape.equals(step.output().shape());
      if (step.is("Softmax") && !normalised && isOverKeys(step)) {
        normalised = true;
      } else if (!passesOn(step) && (normalised || !modify(step, before))) {
        return false;
      }
    }
    return false;
  }

  private static boolean isOverKeys(Step softmax) {
    int rank = Tensors.shape(softmax.output()).rank();
    long axis =
        softmax.operation().attributes().integer("axis", softmax.operation().opset() < 13 ? 1 : -1);
    return Math.floorMod(axis, rank) == rank - 1;
  }

  private boolean passesOn(Step step) {
    if (step.is("Cast")) {
      plain &= step.output().type().bits() >= chain.first().output().type().bits();
      return step.output().type().isFloating();
    }
    if (step.is("Dropout")) {
      List<Tensor> inputs = Tensors.present(step.operation().inputs());
      boolean training =
          step.operation().inputs().size() > 2
              && !Tensors.scalar(inputs.get(inputs.size() - 1)).equals(OptionalDouble.of(0));
      return !training
          && Tensors.present(step.operation().outputs()).stream().skip(1).allMatch(this::isUnused);
    }
    return step.is("Identity") || step.is("Reshape");
  }

  private boolean isUnused(Tensor tensor) {
    return chain.steps().consumers(tensor).isEmpty() && !chain.steps().isGraphOutput(tensor);
  }

  private boolean modify(Step step, Tensor before) {
    if (!step.is(OpKind.ARITHMETIC) && !step.is("Tanh")) {
      return false;
    }
    List<@Nullable Tensor> inputs = step.operation().inputs();
    Tensors.present(inputs).stream()
        .filter(input -> !input.equals(before))
        .forEach(sideInputs::add);
    int side = inputs.indexOf(before);
    OptionalDouble factor = chain.operand().factor();
    if (factor.isPresent() && masks.isEmpty()) {
      scale *= factor.getAsDouble();
    } else if (side == inputs.lastIndexOf(before)
        && (step.is("Add") || (step.is("Where") && side > 0 && swamps(step.input(3 - side))))) {
      masks.add(new Mask(step, side));
    } else {
      plain = false;
    }
    return true;
  }

  private static boolean swamps(Tensor fill) {
    return Tensors.scalar(fill).stream()
        .anyMatch(
            value ->
                value <= SWAMPING || (fill.type() == DataType.FLOAT16 && value <= LOWEST_FP16));
  }

  /** Takes a scaling of the queries or the keys as one of the scores. */
  Tensor unscaled(Tensor operand) {
    Optional<Tensor> source =
        chain
            .peekProducerOf(operand, "Mul")
            .or(() -> chain.peekProducerOf(operand, "Div"))
            .filter(
                step ->
                    Tensors.present(step.operation().inputs()).stream()
                        .anyMatch(
                            input -> Tensors.sameShape(input, operand) && !input.isConstant()))
            .flatMap(step -> chain.takeScalingOf(operand));
    if (source.isPresent()) {
      plain &= chain.operand().factor().isPresent();
      scale *= chain.operand().factor().orElse(1);
    }
    return source.orElse(operand);
  }

  double scale(ReplacementBuilder draft) {
    draft.require(
        plain && scale > 0 && Double.isFinite(scale),
        "it does more to its scores than scale and mask them");
    return scale;
  }

  /** All masks as one to add, by head. */
  Optional<String> mask(ReplacementBuilder draft, DataType type) {
    Optional<String> sum = Optional.empty();
    int rank = 0;
    for (Mask mask : masks) {
      Step step = mask.step();
      draft.require(step.output().type() == type, "its mask and its queries differ in type");
      if (step.is("Add")) {
        String term = step.input(1 - mask.side()).name();
        sum = Optional.of(sum.map(earlier -> draft.prepare("Add", earlier, term)).orElse(term));
      } else {
        String[] inputs = {step.input(0).name(), step.input(1).name(), step.input(2).name()};
        inputs[mask.side()] = sum.orElseGet(() -> draft.scalar(0, type));
        sum = Optional.of(draft.prepare("Where", inputs));
      }
      for (int side = 0; side < step.operation().inputs().size(); side++) {
        rank = side == mask.side() ? rank : Math.max(rank, Tensors.shape(step.input(side)).rank());
      }
    }
    boolean lacksHeads = shape.rank() == 3 && rank == 3;
    return sum.map(mask -> aboveLowest(draft, mask, type))
        .map(mask -> lacksHeads ? draft.prepare("Unsqueeze", mask, draft.integers(1)) : mask);
  }

  /**
   * A row that is wholly masked with the type's lowest number has even weights after a Softmax, but
   * none in ONNX Runtime's Attention. With the next number up the two agree.
   */
  private static String aboveLowest(ReplacementBuilder draft, String mask, DataType type) {
    double lowest =
        switch (type) {
          case FLOAT16 -> LOWEST_FP16;
          case BFLOAT16 -> LOWEST_BF16;
          default -> -Float.MAX_VALUE;
        };
    int fractionBits = type == DataType.FLOAT16 ? 10 : type == DataType.BFLOAT16 ? 7 : 23;
    double next = lowest + Math.scalb(1.0, Math.getExponent(lowest) - fractionBits);
    return draft.prepare(
        "Where",
        draft.prepare("Equal", mask, draft.scalar(lowest, type)),
        draft.scalar(next, type),
        mask);
  }
}
