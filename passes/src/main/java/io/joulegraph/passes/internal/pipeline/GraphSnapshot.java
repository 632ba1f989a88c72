package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.ProgramPrinter;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The graph between two passes, for {@code --dump-after} and the verifier. Steps are in the order
 * that they run.
 */
public record GraphSnapshot(Program program, List<Entry> entries) {
  /** One step, with what the passes so far have found for it. */
  record Entry(
      Step step,
      Optional<Lowering> lowering,
      List<CollectiveOp> collectives,
      List<Launches> gradients) {}

  static GraphSnapshot of(Program program, Steps steps) {
    Function<Step, Entry> bare = step -> new Entry(step, Optional.empty(), List.of(), List.of());
    return new GraphSnapshot(program, steps.list().stream().map(bare).toList());
  }

  static GraphSnapshot of(Program program, Shard shard, List<BackwardStep> backward) {
    List<Entry> entries = new ArrayList<>();
    for (int index : shard.order(0, shard.steps().size())) {
      Shard.LocalStep local = shard.steps().get(index);
      List<Launches> gradients = new ArrayList<>();
      if (!backward.isEmpty()) {
        gradients.addAll(backward.get(index).inputGradients());
        gradients.addAll(backward.get(index).weightGradients());
      }
      List<CollectiveOp> collectives = new ArrayList<>(local.collectives());
      collectives.removeIf(each -> !each.when().runs(!backward.isEmpty()));
      LoweredStep runs = local.lowered();
      entries.add(new Entry(runs.step(), Optional.of(runs.lowering()), collectives, gradients));
    }
    return new GraphSnapshot(program, entries);
  }

  /** A line for each operation, and under it its kernels, collectives and gradient kernels. */
  public String text() {
    List<String> lines = new ArrayList<>();
    program.inputs().forEach(input -> lines.add("input " + ProgramPrinter.of(input)));
    for (Entry entry : entries) {
      Step step = entry.step;
      lines.add(
          step.isAbsorbed()
              ? step.node().name() + ": " + step.absorbedBecause()
              : ProgramPrinter.of(step.operation()));
      List<Launches> kernels = entry.lowering.map(Lowering::launches).orElse(List.of());
      kernels.forEach(each -> lines.add("  kernel " + text(each)));
      if (step.isKnown() && entry.lowering.orElse(null) instanceof Lowering.Unknown unknown) {
        lines.add("  unpriced: " + unknown.because());
      }
      for (CollectiveOp each : entry.collectives) {
        lines.add(
            "  %s of %s, %s bytes, %s-parallel, %s"
                .formatted(
                    UserText.spelling(each.kind()),
                    each.tensor().name(),
                    each.bytes(),
                    UserText.spelling(each.group()),
                    UserText.spelling(each.when())));
      }
      entry.gradients.forEach(each -> lines.add("  backward " + text(each)));
    }
    program.outputs().keySet().forEach(name -> lines.add("output " + name));
    return lines.stream().map(UserText::printable).collect(Collectors.joining("\n", "", "\n"));
  }

  private static String text(Launches launches) {
    return ElementText.format(launches.element())
        + (launches.count() == 1 ? "" : " x" + launches.count());
  }
}
