package io.joulegraph.passes.internal.shard;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.fusion.FusedPrograms;
import io.joulegraph.passes.internal.fusion.Fusion;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.shard.Shard.LocalStep;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fuses a shard. No kernel spans a collective, so a tensor that passes through one is a result of
 * the program that the fuser sees, and its readers get an input of another name.
 */
final class FusedShard {
  /** No name in a model ends in this. */
  private static final String RECEIVED = "\0";

  private FusedShard() {}

  static Shard of(Shard shard, Program whole, Function<LoweredProgram, List<Fusion>> fuser) {
    LoweredProgram severed = severed(shard, whole);
    List<Fusion> fusions = fuser.apply(severed);
    LoweredProgram fused = FusedPrograms.of(severed, fusions);
    Map<Operation, Integer> places = new IdentityHashMap<>();
    shard.steps().forEach(local -> places.put(local.step().node(), places.size()));
    Set<Integer> members = new HashSet<>();
    fusions.forEach(fusion -> members.addAll(fusion.members()));
    List<LocalStep> steps = new ArrayList<>(shard.steps());
    List<Integer> order = new ArrayList<>();
    for (LoweredStep each : fused.steps()) {
      int index = requireNonNull(places.get(each.step().node()));
      order.add(index);
      if (members.contains(index)) {
        steps.set(index, fused(steps.get(index), each));
      }
    }
    return new Shard(
        steps,
        order,
        fusions.stream().map(Fusion::members).toList(),
        Stream.concat(shard.notes().stream(), fused.assumptions().stream()).toList());
  }

  private static LocalStep fused(LocalStep local, LoweredStep kernel) {
    Step step =
        withInputs(kernel.step(), input -> named(input, input.name().replace(RECEIVED, "")));
    long masked = local.macs() - Sharding.macs(local.lowered().lowering().launches());
    return new LocalStep(
        local.share(),
        new LoweredStep(step, kernel.lowering()),
        Math.addExact(Sharding.macs(kernel.lowering().launches()), masked),
        local.exchanges(),
        local.weightParts(),
        local.splitBy());
  }

  private static LoweredProgram severed(Shard shard, Program whole) {
    Map<String, Tensor> written = new HashMap<>();
    Set<String> summed = new HashSet<>();
    Map<String, Tensor> results = new LinkedHashMap<>(whole.outputs());
    Map<String, Tensor> inputs = new LinkedHashMap<>();
    List<LoweredStep> steps = new ArrayList<>();
    for (LocalStep local : shard.steps()) {
      Step step = local.step();
      boolean reads = !step.isAbsorbed() && step.runs().family() != Family.METADATA;
      steps.add(
          new LoweredStep(
              withInputs(
                  step,
                  input -> {
                    Tensor source = written.get(input.name());
                    if (!reads
                        || input.fixed()
                        || source == null
                        || (!summed.contains(input.name())
                            && Objects.equals(source.shape(), input.shape()))) {
                      return input;
                    }
                    Tensor received = named(input, input.name() + RECEIVED);
                    results.put(received.name(), source);
                    inputs.put(received.name(), received);
                    return received;
                  }),
              local.lowered().lowering()));
      Tensors.present(step.runs().outputs()).forEach(output -> written.put(output.name(), output));
      local.exchanges().stream()
          .filter(exchange -> exchange.when() == Exchange.When.AFTER)
          .forEach(exchange -> summed.add(exchange.tensor().name()));
    }
    Program program =
        new Program(
            Stream.concat(whole.inputs().stream(), inputs.values().stream()).toList(),
            whole.weights(),
            whole.operations(),
            results,
            List.of());
    return new LoweredProgram(program, steps, false, List.of());
  }

  private static Step withInputs(Step step, UnaryOperator<Tensor> change) {
    List<@Nullable Tensor> inputs = new ArrayList<>();
    for (Tensor input : step.runs().inputs()) {
      inputs.add(input == null ? null : change.apply(input));
    }
    return step.on(inputs, step.runs().outputs());
  }

  private static Tensor named(Tensor tensor, String name) {
    return new Tensor(name, tensor.type(), tensor.shape(), tensor.fixed(), tensor.values());
  }
}
