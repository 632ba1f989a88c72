package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The backward pass of a fusion, itself fused: the gradient GEMMs, and one kernel for the rest.
 * Only the fused kernels' inputs and outputs are saved.
 */
final class FusedGradients {
  private FusedGradients() {}

  /** Replaces the unfused backward steps of the members. */
  static void apply(
      BackwardStep[] steps, List<Integer> members, Shard shard, GradientFlow gradients) {
    List<Step> unfused =
        members.stream()
            .filter(member -> !gradients.inputs(member).isEmpty())
            .map(member -> shard.steps().get(member).step())
            .toList();
    boolean nonlinear = false;
    for (int member : members) {
      boolean saves = !steps[member].savedActivations().isEmpty();
      nonlinear |= saves && !shard.steps().get(member).step().isGemmLike();
    }
    List<Step> gemms = unfused.stream().filter(Step::isGemmLike).toList();
    boolean left = gemms.stream().anyMatch(step -> gradients.hasGradient(step.input(0)));
    Optional<Tensor> right =
        gemms.stream()
            .map(step -> step.input(step.secondOperand()))
            .filter(gradients::hasGradient)
            .findFirst();
    for (int member : members) {
      Shard.LocalStep local = shard.steps().get(member);
      BackwardStep kernel =
          unfused.isEmpty() || local.lowered().step().isAbsorbed()
              ? BackwardStep.NOTHING
              : kernel(local, gradients, left, right, nonlinear);
      steps[member] = kernel.withWeights(steps[member].weights());
    }
  }

  private static BackwardStep kernel(
      Shard.LocalStep local,
      GradientFlow gradients,
      boolean left,
      Optional<Tensor> right,
      boolean nonlinear) {
    Step step = local.lowered().step();
    List<Tensor> read = step.inputs();
    List<Tensor> saved =
        new ArrayList<>(read.stream().filter(tensor -> !tensor.isConstant()).toList());
    long written = Tensors.bytes(step.operation().outputs());
    long values = Tensors.count(step.outputs());
    List<Launches> inputGradients = new ArrayList<>();
    List<Launches> weightGradients = new ArrayList<>();
    int gemms = 0;
    for (Launches launches : local.lowered().lowering().launches()) {
      Element element = launches.element();
      if (element instanceof Attention attention) {
        inputGradients.addAll(GemmGradients.of(attention, launches.count()));
        saved.addAll(step.outputs());
        gemms = 2;
      } else if (element.macs() > 0) {
        if (nonlinear) {
          inputGradients.add(new Launches(Autodiff.sum(values, written), launches.count()));
          saved.addAll(step.outputs().stream().map(FusedGradients::beforeActivation).toList());
        }
        if (left) {
          inputGradients.add(new Launches(GemmGradients.left(element), launches.count()));
        }
        if (right.isPresent()) {
          Launches gradient = new Launches(GemmGradients.right(element), launches.count());
          (right.get().isConstant() ? weightGradients : inputGradients).add(gradient);
        }
        gemms = (left ? 1 : 0) + (right.isPresent() ? 1 : 0);
      } else if (local.macs() > 0) {
        inputGradients.add(launches);
      } else {
        Stream<Tensor> wanted = read.stream().filter(gradients::hasGradient);
        long found = wanted.mapToLong(Tensors::bytes).reduce(0, Math::addExact);
        long reread = nonlinear ? Tensors.bytes(step.operation().inputs()) : 0;
        Element gradient = memoryBound(element, Math.addExact(written, reread), found);
        inputGradients.add(new Launches(gradient, launches.count()));
      }
    }
    long macs = Math.multiplyExact(local.macs(), gemms);
    List<Tensor> kept = gemms > 0 || nonlinear ? saved : List.of();
    return new BackwardStep(
        inputGradients,
        weightGradients,
        macs,
        kept,
        GradientRules.hiddenBytes(local.lowered().step(), local.lowered().lowering().launches()),
        List.of());
  }

  /** An activation in a GEMM's epilogue must save its input, which is as large as the output. */
  private static Tensor beforeActivation(Tensor result) {
    return new Tensor(result.name() + "\0", result.type(), result.shape(), false, null);
  }

  private static Element memoryBound(Element forward, long read, long written) {
    if (forward instanceof Streaming stream) {
      return new Streaming(
          stream.values(), read, written, 2 * stream.operationsPerValue(), stream.access());
    }
    return forward instanceof RowReduction rows
        ? new RowReduction(rows.kind(), rows.rows(), rows.length(), read, written)
        : forward;
  }
}
