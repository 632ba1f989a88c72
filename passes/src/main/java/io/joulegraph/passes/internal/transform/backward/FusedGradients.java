package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The backward pass of a fusion, as a compiler would fuse it too: the gradients of its products,
 * and one pass for all else. It keeps only what its kernels read or write.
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
    boolean bends =
        members.stream()
            .anyMatch(
                member ->
                    !shard.steps().get(member).step().isGemmLike()
                        && !steps[member].savedActivations().isEmpty());
    boolean left =
        unfused.stream()
            .anyMatch(step -> step.isGemmLike() && gradients.hasGradient(step.input(0)));
    Optional<Tensor> right =
        unfused.stream()
            .filter(Step::isGemmLike)
            .map(step -> step.input(Dataflow.secondOperand(step)))
            .filter(gradients::hasGradient)
            .findFirst();
    for (int member : members) {
      Shard.LocalStep local = shard.steps().get(member);
      BackwardStep kernel =
          unfused.isEmpty() || local.lowered().step().isAbsorbed()
              ? BackwardStep.NOTHING
              : kernel(local, gradients, left, right, bends);
      steps[member] =
          new BackwardStep(
              kernel.inputGradients(),
              kernel.weightGradients(),
              kernel.macs(),
              kernel.savedActivations(),
              steps[member].weights());
    }
  }

  private static BackwardStep kernel(
      Shard.LocalStep local,
      GradientFlow gradients,
      boolean left,
      Optional<Tensor> right,
      boolean bends) {
    Operation runs = local.lowered().step().operation();
    List<Tensor> read = Tensors.present(runs.inputs());
    List<Tensor> saved =
        new ArrayList<>(read.stream().filter(tensor -> !tensor.isConstant()).toList());
    long written = Tensors.bytes(runs.outputs());
    long values =
        Tensors.present(runs.outputs()).stream()
            .mapToLong(Tensors::count)
            .reduce(0, Math::addExact);
    List<Launches> toInputs = new ArrayList<>();
    List<Launches> toWeights = new ArrayList<>();
    int products = 0;
    for (Launches launches : local.lowered().lowering().launches()) {
      Element element = launches.element();
      if (element instanceof Attention attention) {
        toInputs.addAll(GemmGradients.of(attention, launches.count()));
        saved.addAll(Tensors.present(runs.outputs()));
        products = 2;
      } else if (element.macs() > 0) {
        if (bends) {
          toInputs.add(new Launches(Autodiff.sum(values, written), launches.count()));
          saved.addAll(
              Tensors.present(runs.outputs()).stream()
                  .map(FusedGradients::beforeActivation)
                  .toList());
        }
        if (left) {
          toInputs.add(new Launches(GemmGradients.toLeft(element), launches.count()));
        }
        right.ifPresent(
            operand ->
                (operand.isConstant() ? toWeights : toInputs)
                    .add(new Launches(GemmGradients.toRight(element), launches.count())));
        products = (left ? 1 : 0) + (right.isPresent() ? 1 : 0);
      } else if (local.macs() > 0) {
        toInputs.add(launches);
      } else {
        long found =
            read.stream()
                .filter(gradients::hasGradient)
                .mapToLong(Tensors::bytes)
                .reduce(0, Math::addExact);
        toInputs.add(
            new Launches(
                pass(
                    element,
                    Math.addExact(written, bends ? Tensors.bytes(runs.inputs()) : 0),
                    found),
                launches.count()));
      }
    }
    return new BackwardStep(
        toInputs,
        toWeights,
        Math.multiplyExact(local.macs(), products),
        products > 0 || bends ? saved : List.of(),
        List.of());
  }

  /**
   * An activation in a product's epilogue needs its own input kept, which is as large as its
   * result.
   */
  private static Tensor beforeActivation(Tensor result) {
    return new Tensor(result.name() + "\0", result.type(), result.shape(), false, null);
  }

  private static Element pass(Element forward, long read, long written) {
    return ElementKinds.match(
        forward,
        product -> product,
        convolution -> convolution,
        attention -> attention,
        pass ->
            new Streaming(
                pass.values(), read, written, 2 * pass.operationsPerValue(), pass.access()),
        rows -> new RowReduction(rows.kind(), rows.rows(), rows.length(), read, written),
        collective -> collective,
        transfer -> transfer);
  }
}
