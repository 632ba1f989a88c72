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
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What happens to attention's scores between its two GEMMs. A fused kernel can do any elementwise
 * work there, but ONNX's Attention only a scale and then masks.
 */
final class AttentionScores {
  private static final int MAX_STEPS = 16;

  /** Adding a value below this masks a score out, just as replacing the score does. */
  private static final double MASKED_OUT = -1e30;

  private static final double LOWEST_FP16 = -65504;
  private static final double LOWEST_BF16 = -0x1.fep127;

  private final ChainMatcher chain;
  private final Shape shape;
  private final List<Tensor> sideInputs = new ArrayList<>();
  private final List<Mask> masks = new ArrayList<>();
  private double scale = 1;
  private boolean onlyScaleAndMask = true;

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

  /** Whether elementwise steps, one softmax over the keys and a GEMM with values follow. */
  boolean takeToSecondGemm() {
    boolean normalised = false;
    for (int count = 0; count < MAX_STEPS; count++) {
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
          || step.outputShape().rank() < 2
          || step.outputShape().size(-1) != shape.size(-1)) {
        return false;
      }
      onlyScaleAndMask &= shape.equals(step.output().shape());
      if (step.is("Softmax")
          && !normalised
          && step.isOnLastAxis(step.operation().opset() < 13 ? 1 : -1)) {
        normalised = true;
      } else if (!isPassThrough(step) && (normalised || !takeScoreModifier(step, before))) {
        return false;
      }
    }
    return false;
  }

  private boolean isPassThrough(Step step) {
    if (step.is("Cast")) {
      onlyScaleAndMask &= step.output().type().bits() >= chain.first().output().type().bits();
      return step.output().type().isFloating();
    }
    if (step.is("Dropout")) {
      List<Tensor> inputs = step.inputs();
      boolean training =
          step.inputCount() > 2
              && !Tensors.scalar(inputs.get(inputs.size() - 1)).equals(OptionalDouble.of(0));
      return !training && step.outputs().stream().skip(1).allMatch(this::isUnused);
    }
    return step.isAny("Identity", "Reshape");
  }

  private boolean isUnused(Tensor tensor) {
    return chain.steps().consumers(tensor).isEmpty() && !chain.steps().isGraphOutput(tensor);
  }

  private boolean takeScoreModifier(Step step, Tensor before) {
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
        && (step.is("Add") || (step.is("Where") && side > 0 && masksOut(step.input(3 - side))))) {
      masks.add(new Mask(step, side));
    } else {
      onlyScaleAndMask = false;
    }
    return true;
  }

  private static boolean masksOut(Tensor fill) {
    double highest = fill.type() == DataType.FLOAT16 ? LOWEST_FP16 : MASKED_OUT;
    return Tensors.scalar(fill).stream().anyMatch(value -> value <= highest);
  }

  /** Folds a scaling of the queries or keys into the scale, and returns the unscaled tensor. */
  Tensor unscaled(Tensor operand) {
    Predicate<Tensor> isData = input -> Tensors.sameShape(input, operand) && !input.isConstant();
    Optional<Tensor> source =
        chain
            .peekProducerOf(operand, "Mul")
            .or(() -> chain.peekProducerOf(operand, "Div"))
            .filter(step -> step.inputs().stream().anyMatch(isData))
            .flatMap(step -> chain.takeScalingOf(operand));
    if (source.isPresent()) {
      onlyScaleAndMask &= chain.operand().factor().isPresent();
      scale *= chain.operand().factor().orElse(1);
    }
    return source.orElse(operand);
  }

  double scale(ReplacementBuilder onnx) {
    onnx.require(
        onlyScaleAndMask && scale > 0 && Double.isFinite(scale),
        "it does more to its scores than scale and mask them");
    return scale;
  }

  /** Combines all masks into one additive mask that broadcasts over the heads. */
  Optional<String> mask(ReplacementBuilder onnx, DataType type) {
    Optional<String> sum = Optional.empty();
    int rank = 0;
    for (Mask mask : masks) {
      Step step = mask.step();
      onnx.require(step.output().type() == type, "its mask and its queries differ in type");
      if (step.is("Add")) {
        String term = step.input(1 - mask.side()).name();
        sum = Optional.of(sum.map(earlier -> onnx.prepare("Add", earlier, term)).orElse(term));
      } else {
        String[] inputs = {step.input(0).name(), step.input(1).name(), step.input(2).name()};
        inputs[mask.side()] = sum.orElseGet(() -> onnx.scalar(0, type));
        sum = Optional.of(onnx.prepare("Where", inputs));
      }
      for (int side = 0; side < step.inputCount(); side++) {
        rank = side == mask.side() ? rank : Math.max(rank, step.inputShape(side).rank());
      }
    }
    boolean lacksHeads = shape.rank() == 3 && rank == 3;
    return sum.map(mask -> aboveLowest(onnx, mask, type))
        .map(mask -> lacksHeads ? onnx.prepare("Unsqueeze", mask, onnx.integers(1)) : mask);
  }

  /**
   * A row that is wholly masked with the type's lowest number has even weights after a Softmax, but
   * none in ONNX Runtime's Attention. With the next number up the two agree.
   */
  private static String aboveLowest(ReplacementBuilder onnx, String mask, DataType type) {
    double lowest =
        switch (type) {
          case FLOAT16 -> LOWEST_FP16;
          case BFLOAT16 -> LOWEST_BF16;
          default -> -Float.MAX_VALUE;
        };
    int fractionBits = type == DataType.FLOAT16 ? 10 : type == DataType.BFLOAT16 ? 7 : 23;
    double next = lowest + Math.scalb(1.0, Math.getExponent(lowest) - fractionBits);
    String isLowest = onnx.prepare("Equal", mask, onnx.scalar(lowest, type));
    return onnx.prepare("Where", isLowest, onnx.scalar(next, type), mask);
  }
}
