package io.joulegraph.passes.internal.execute.schedule;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.execute.partition.PipelineSlot;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.StagePrices;
import io.joulegraph.passes.internal.execute.price.StreamSimulator;
import io.joulegraph.passes.internal.execute.stream.Chunk;
import io.joulegraph.passes.internal.execute.stream.DataParallelSync;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;

/** Lays out the tasks of one stage for one iteration. */
final class StageScheduler {
  private static final String NETWORK = "network";

  private final Plan plan;
  private final List<Chunk> chunks;
  private final int stage;
  private final boolean overlap;
  private final DataParallelSync replicas;
  private final Map<Transfer, StreamProgram> transfers = new LinkedHashMap<>();
  private final Map<Integer, StreamProgram> syncs = new LinkedHashMap<>();
  private final StreamProgram tied;
  private final Set<Integer> tiedChunks = new TreeSet<>();
  private final StreamProgram update;
  private final StreamProgram afterUpdate;
  private final StagePrices prices;
  private final Map<StreamProgram, PricedProgram> priced = new IdentityHashMap<>();
  private final List<PlannedTask> tasks = new ArrayList<>();

  /** What crosses the cut after a chunk, one way. */
  private record Transfer(int cut, boolean forward) {}

  StageScheduler(ExecutionPlan execution, int stage, Function<Workload, StagePrices> pricing) {
    plan = execution.plan();
    chunks = execution.chunks();
    this.stage = stage;
    replicas = new DataParallelSync(plan, stage);
    overlap = plan.communication().overlap();
    int microBatches = plan.pipelining().microBatches();
    StreamProgram.WorkloadBuilder mix = new StreamProgram.WorkloadBuilder();
    for (int index = stage; index < chunks.size(); index += plan.sizes().pipeline()) {
      Chunk chunk = chunks.get(index);
      mix.add(chunk.forward(), microBatches)
          .add(chunk.backward(), microBatches)
          .add(chunk.weightGradients(), microBatches);
      syncs.put(
          index,
          StreamProgram.of(
              program(lastSlot(index)).buckets().stream().flatMap(List::stream).toList()));
      connect(index - 1);
      connect(index);
    }
    List<TrainedWeight> parameters = Chunk.parameters(execution.chunksOf(stage));
    tied = tied(parameters);
    update = replicas.update(parameters);
    afterUpdate = replicas.afterUpdate(parameters);
    transfers.values().forEach(program -> mix.add(program, overlap ? 0 : microBatches));
    syncs.values().forEach(program -> mix.add(program, overlap ? 0 : 1));
    StagePrices first = pricing.apply(mix.add(tied, 1).add(update, 1).add(afterUpdate, 1).build());
    if (plan.communication().multiprocessors().isPresent()
        || plan.communication().nanoBatches() > 1
        || plan.zeroStage() > 1) {
      execution.chunksOf(stage).stream()
          .flatMap(chunk -> Stream.of(chunk.forward(), chunk.backward(), chunk.weightGradients()))
          .forEach(program -> mix.add(first.slack(program), microBatches));
    }
    prices = pricing.apply(mix.build());
  }

  StagePrices prices() {
    return prices;
  }

  String deviceName() {
    return "stage " + stage;
  }

  List<PlannedTask> tasks() {
    List<PipelineSlot> slots = PipelineSlot.ofStage(plan, stage);
    String previous = "";
    for (PipelineSlot slot : slots) {
      pass(slot, previous, slot.equals(slots.get(slots.size() - 1)));
      previous = slot.name();
    }

    List<String> synced =
        tasks.stream()
            .filter(task -> task.kind() == TaskKind.GRADIENT_SYNC)
            .map(task -> task.task().name())
            .toList();
    once(
        TaskKind.TIED_SYNC,
        tied,
        Stream.concat(synced.stream(), tiedChunks.stream().map(chunk -> lastSlot(chunk).name()))
            .toList());
    once(TaskKind.OPTIMIZER, update, synced);
    once(TaskKind.WEIGHT_GATHER, afterUpdate, List.of());
    return tasks;
  }

  private void pass(PipelineSlot slot, String previous, boolean endsStage) {
    boolean forward = slot.kind() == TaskKind.FORWARD;
    int source = slot.chunk() + (forward ? -1 : 1);
    List<String> after = new ArrayList<>();
    if (slot.kind() != TaskKind.WEIGHT_GRADIENTS && source >= 0 && source < chunks.size()) {
      after.add(
          transfer(TaskKind.RECEIVE, new PipelineSlot(slot.kind(), slot.microBatch(), source)));
    }
    StreamProgram sync = requireNonNull(syncs.get(slot.chunk()));
    boolean syncsAfter = !sync.isEmpty() && slot.equals(lastSlot(slot.chunk()));
    PricedProgram work = price(program(slot), false);
    double delay = work.seconds();
    if (syncsAfter && overlap && endsStage) {
      work =
          StreamSimulator.price(
              work.program(),
              prices,
              syncDelay(work, price(sync, true)),
              ((Run) sync.instructions().get(0)).element());
      delay = syncDelay(work, price(sync, true));
    }
    add(slot.name(), slot.kind(), work, Task.DEFAULT_STREAM, after, 0);
    if (slot.kind() != TaskKind.WEIGHT_GRADIENTS) {
      transfer(TaskKind.SEND, slot);
    }
    if (syncsAfter) {
      boolean early = delay < work.seconds();
      add(
          TaskKind.GRADIENT_SYNC.prefix() + "." + slot.chunk(),
          TaskKind.GRADIENT_SYNC,
          price(sync, overlap),
          overlap ? NETWORK : Task.DEFAULT_STREAM,
          early
              ? Stream.concat(after.stream(), Stream.of(previous)).toList()
              : List.of(slot.name()),
          early ? delay : 0);
    }
  }

  /**
   * The earliest start from which the buckets can go back to back. They end as if each left when
   * ready.
   */
  private static double syncDelay(PricedProgram backward, PricedProgram sync) {
    double delay = 0;
    int first = 0;
    List<List<Run>> buckets = backward.program().buckets();
    for (int bucket = 0; bucket < buckets.size(); bucket++) {
      delay =
          Math.max(
              delay,
              backward.readySeconds().get(bucket) - sync.kernels().get(first).startSeconds());
      first += buckets.get(bucket).size();
    }
    return delay;
  }

  /** Adds one end of the transfer of a pass's result, and names the task to wait for. */
  private String transfer(TaskKind end, PipelineSlot source) {
    boolean forward = source.kind() == TaskKind.FORWARD;
    StreamProgram program =
        transfers.get(new Transfer(source.chunk() - (forward ? 0 : 1), forward));
    if (program == null) {
      return source.name();
    }
    String name = end.prefix() + source.name();
    String stream =
        overlap ? end.prefix() + (forward ? "activations" : "gradients") : Task.DEFAULT_STREAM;
    add(name, end, price(program, overlap), stream, List.of(source.name()), 0);
    return name;
  }

  private void once(TaskKind kind, StreamProgram program, List<String> after) {
    if (!program.isEmpty()) {
      add(kind.prefix() + "." + stage, kind, price(program, false), Task.DEFAULT_STREAM, after, 0);
    }
  }

  private void add(
      String name,
      TaskKind kind,
      PricedProgram work,
      String stream,
      List<String> after,
      double delay) {
    tasks.add(
        new PlannedTask(
            new Task(name, deviceName(), work.term().named(name), stream, after, delay, ""),
            stage,
            kind,
            work));
  }

  private PricedProgram price(StreamProgram program, boolean aside) {
    return priced.computeIfAbsent(
        program,
        key -> aside ? StreamSimulator.aside(key, prices) : StreamSimulator.price(key, prices));
  }

  private StreamProgram program(PipelineSlot slot) {
    Chunk chunk = chunks.get(slot.chunk());
    return slot.kind() == TaskKind.FORWARD
        ? chunk.forward()
        : slot.kind() == TaskKind.BACKWARD ? chunk.backward() : chunk.weightGradients();
  }

  /** The pass that completes a chunk's gradients. */
  private PipelineSlot lastSlot(int chunk) {
    return new PipelineSlot(
        plan.defersWeightGradients() ? TaskKind.WEIGHT_GRADIENTS : TaskKind.BACKWARD,
        plan.pipelining().microBatches() - 1,
        chunk);
  }

  private void connect(int cut) {
    if (cut < 0 || cut >= chunks.size() - 1) {
      return;
    }
    int stages = plan.sizes().pipeline();
    Link link = replicas.cluster().between(cut % stages, (cut + 1) % stages);
    for (boolean forward : new boolean[] {true, false}) {
      long bytes = forward ? chunks.get(cut).sentBytes() : chunks.get(cut).returnedBytes();
      if (bytes > 0) {
        transfers.put(
            new Transfer(cut, forward),
            StreamProgram.of(
                List.of(
                    Run.overhead("transfer", Purpose.PIPELINE, new PointToPoint(bytes, link), 1))));
      }
    }
  }

  /** Stages that hold the same weight, as with a tied embedding, sum its gradient. */
  private StreamProgram tied(List<TrainedWeight> parameters) {
    Map<String, TrainedWeight> own = new HashMap<>();
    parameters.forEach(parameter -> own.put(parameter.name(), parameter));
    Map<String, TrainedWeight> shared = new HashMap<>();
    Set<Integer> holders = new TreeSet<>(List.of(stage));
    for (int chunk = 0; chunk < chunks.size(); chunk++) {
      int holder = chunk % plan.sizes().pipeline();
      for (TrainedWeight parameter :
          holder == stage ? List.<TrainedWeight>of() : chunks.get(chunk).parameters()) {
        if (own.containsKey(parameter.name())) {
          shared.put(parameter.name(), replicas.share(own.get(parameter.name()), 1));
          holders.add(holder);
          tiedChunks.add(chunk);
        }
      }
    }
    long bytes = shared.values().stream().mapToLong(TrainedWeight::bytes).reduce(0, Math::addExact);
    return StreamProgram.of(
        replicas.cluster().overStages(holders, Collective.Kind.ALL_REDUCE, bytes).stream()
            .map(sum -> Run.overhead(UserText.spelling(sum.kind()), Purpose.GRADIENTS, sum, 1))
            .toList());
  }
}
