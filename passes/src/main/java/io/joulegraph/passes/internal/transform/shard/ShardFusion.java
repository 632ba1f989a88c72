package io.joulegraph.passes.internal.transform.shard;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.transform.fusion.FusedPrograms;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.shard.Shard.LocalStep;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fuses a shard. No kernel spans a collective, so in the program that the fuser sees, a tensor that
 * passes through one is renamed by an opaque step.
 */
final class ShardFusion {
  /** No name in a model ends in this. */
  private static final String RECEIVED = "\0";

  private static final String OPAQUE = "it stands for a collective";

  private final List<LoweredStep> severed = new ArrayList<>();
  private final Map<Operation, Integer> places = new IdentityHashMap<>();
  private final Map<String, Tensor> written = new HashMap<>();
  private final Set<String> summed = new HashSet<>();
  private final Set<String> received = new HashSet<>();

  private ShardFusion() {}

  static Shard of(Shard shard, Program whole, Function<LoweredProgram, List<Fusion>> fuser) {
    ShardFusion fusing = new ShardFusion();
    shard.steps().forEach(fusing::add);
    LoweredProgram program = new LoweredProgram(whole, fusing.severed, false, List.of());
    List<Fusion> fusions = fuser.apply(program);
    return fusing.joined(shard, fusions, FusedPrograms.of(program, fusions));
  }

  private void add(LocalStep local) {
    Step step = local.step();
    boolean reads = !step.isAbsorbed() && step.operation().kind() != OpKind.METADATA;
    Step renamed = reads ? withInputs(step, this::asReceived) : step;
    severed.add(new LoweredStep(renamed, local.lowered().lowering()));
    places.put(step.node(), places.size());
    Tensors.present(step.operation().outputs())
        .forEach(output -> written.put(output.name(), output));
    local.collectives().stream()
        .filter(exchange -> exchange.when() == CollectiveOp.When.AFTER)
        .forEach(exchange -> summed.add(exchange.tensor().name()));
  }

  private Tensor asReceived(Tensor input) {
    Tensor source = written.get(input.name());
    if (input.isConstant()
        || source == null
        || (!summed.contains(input.name()) && Objects.equals(source.shape(), input.shape()))) {
      return input;
    }
    Tensor result = named(input, input.name() + RECEIVED);
    if (received.add(input.name())) {
      List<@Nullable Tensor> inputs = new ArrayList<>(List.of(source));
      List<@Nullable Tensor> outputs = new ArrayList<>(List.of(result));
      severed.add(
          new LoweredStep(
              Step.of(
                  new Operation(
                      result.name(),
                      -1,
                      List.of(),
                      "",
                      "Collective",
                      0,
                      OpKind.UNKNOWN,
                      inputs,
                      outputs,
                      Attributes.NONE,
                      1,
                      OPAQUE)),
              new Lowering.Unknown(OPAQUE)));
    }
    return result;
  }

  private Shard joined(Shard shard, List<Fusion> fusions, LoweredProgram fused) {
    List<List<Integer>> groups =
        fusions.stream()
            .map(
                fusion ->
                    fusion.members().stream()
                        .map(
                            member -> requireNonNull(places.get(severed.get(member).step().node())))
                        .toList())
            .toList();
    Set<Integer> members = groups.stream().flatMap(List::stream).collect(Collectors.toSet());
    List<LocalStep> steps = new ArrayList<>(shard.steps());
    List<Integer> order = new ArrayList<>();
    for (LoweredStep each : fused.steps()) {
      Integer index = places.get(each.step().node());
      if (index != null) {
        order.add(index);
        steps.set(
            index, members.contains(index) ? running(steps.get(index), each) : steps.get(index));
      }
    }
    return new Shard(
        steps,
        order,
        groups,
        Stream.concat(shard.notes().stream(), fused.assumptions().stream()).toList());
  }

  private static LocalStep running(LocalStep local, LoweredStep kernel) {
    Step step =
        withInputs(kernel.step(), input -> named(input, input.name().replace(RECEIVED, "")));
    long masked = local.macs() - Partitioner.macs(local.lowered().lowering().launches());
    return new LocalStep(
        local.unfused(),
        new LoweredStep(step, kernel.lowering()),
        Math.addExact(Partitioner.macs(kernel.lowering().launches()), masked),
        local.collectives(),
        local.weightShards(),
        local.splitBy());
  }

  private static Step withInputs(Step step, UnaryOperator<Tensor> change) {
    List<@Nullable Tensor> inputs = new ArrayList<>();
    for (Tensor input : step.operation().inputs()) {
      inputs.add(input == null ? null : change.apply(input));
    }
    return step.withTensors(inputs, step.operation().outputs());
  }

  private static Tensor named(Tensor tensor, String name) {
    return new Tensor(name, tensor.type(), tensor.shape(), tensor.isConstant(), tensor.values());
  }
}
