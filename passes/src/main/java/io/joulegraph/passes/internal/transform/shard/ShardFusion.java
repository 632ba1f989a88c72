package io.joulegraph.passes.internal.transform.shard;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.transform.fusion.FusedPrograms;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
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
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fuses a shard. No kernel spans a collective, so in the program that the fusion planner sees, a
 * tensor that passes through one is renamed by an opaque step.
 */
public final class ShardFusion {
  /** No name in a model ends in this. */
  private static final String RECEIVED = "\0";

  private static final String OPAQUE = "it stands for a collective";

  private final List<LoweredStep> fusionInput = new ArrayList<>();
  private final Map<Operation, Integer> indices = new IdentityHashMap<>();
  private final Map<String, Tensor> written = new HashMap<>();
  private final Set<String> allReduced = new HashSet<>();
  private final Set<String> received = new HashSet<>();

  private final Shard shard;
  private final LoweredProgram program;
  private final FusionPlanner.Selection selection;

  /** Lets the planner choose among the fusions of an unfused shard of that program. */
  public ShardFusion(
      Shard shard,
      LoweredProgram whole,
      Function<LoweredProgram, FusionPlanner.Selection> planner) {
    this.shard = shard;
    boolean communicates = shard.steps().stream().anyMatch(step -> !step.collectives().isEmpty());
    shard.steps().forEach(step -> add(step, communicates));
    program = new LoweredProgram(whole.program(), fusionInput, whole.dispatchedByHost(), List.of());
    selection = planner.apply(program);
  }

  /** The program whose steps the selection refers to. */
  public LoweredProgram program() {
    return program;
  }

  public FusionPlanner.Selection selection() {
    return selection;
  }

  /** The names of a fusion's nodes. */
  public List<String> nodes(Fusion fusion) {
    return fusion.members().stream()
        .map(member -> fusionInput.get(member).step().node().name())
        .toList();
  }

  private void add(LocalStep local, boolean communicates) {
    Step step = local.step();
    Step renamed = communicates && step.readsData() ? step.mapInputs(this::asReceived) : step;
    fusionInput.add(new LoweredStep(renamed, local.lowered().lowering()));
    indices.put(step.node(), indices.size());
    step.outputs().forEach(output -> written.put(output.name(), output));
    local.collectives().stream()
        .filter(exchange -> exchange.when() == CollectiveOp.When.AFTER)
        .forEach(exchange -> allReduced.add(exchange.tensor().name()));
  }

  private Tensor asReceived(Tensor input) {
    Tensor source = written.get(input.name());
    if (input.isConstant()
        || source == null
        || (!allReduced.contains(input.name()) && Objects.equals(source.shape(), input.shape()))) {
      return input;
    }
    Tensor result = input.named(input.name() + RECEIVED);
    if (received.add(input.name())) {
      List<@Nullable Tensor> inputs = new ArrayList<>(List.of(source));
      List<@Nullable Tensor> outputs = new ArrayList<>(List.of(result));
      Operation opaque =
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
              OPAQUE);
      fusionInput.add(new LoweredStep(Step.of(opaque), new Lowering.Unknown(OPAQUE)));
    }
    return result;
  }

  /** The shard with those fusions of the selection applied. */
  public Shard apply(List<Fusion> fusions) {
    LoweredProgram fused = FusedPrograms.of(program, fusions);
    List<List<Integer>> groups = fusions.stream().map(this::members).toList();
    Set<Integer> members = groups.stream().flatMap(List::stream).collect(Collectors.toSet());
    List<LocalStep> steps = new ArrayList<>(shard.steps());
    Integer[] positions = new Integer[steps.size()];
    int next = 0;
    for (LoweredStep each : fused.steps()) {
      Integer index = indices.get(each.step().node());
      if (index != null) {
        positions[index] = next++;
        steps.set(
            index, members.contains(index) ? withKernel(steps.get(index), each) : steps.get(index));
      }
    }
    var notes = Stream.concat(shard.notes().stream(), fused.assumptions().stream()).toList();
    return new Shard(steps, List.of(positions), groups, notes);
  }

  /** The steps of each fusion that was considered, chosen or not. */
  public Stream<List<Integer>> considered() {
    return Stream.concat(selection.chosen().stream(), selection.rejected().stream())
        .map(this::members);
  }

  /** By their indices in the shard, which has no opaque steps. */
  private List<Integer> members(Fusion fusion) {
    return fusion.members().stream()
        .map(member -> requireNonNull(indices.get(fusionInput.get(member).step().node())))
        .toList();
  }

  private static LocalStep withKernel(LocalStep local, LoweredStep kernel) {
    Step step = kernel.step().mapInputs(input -> input.named(input.name().replace(RECEIVED, "")));
    long masked = local.macs() - local.lowered().lowering().macs();
    return new LocalStep(
        local.unfused(),
        new LoweredStep(step, kernel.lowering()),
        Math.addExact(kernel.lowering().macs(), masked),
        local.collectives(),
        local.weightShards(),
        local.splitBy());
  }
}
