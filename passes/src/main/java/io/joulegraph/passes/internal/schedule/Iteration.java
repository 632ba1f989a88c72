package io.joulegraph.passes.internal.schedule;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.overlap.PricedRoutine;
import io.joulegraph.passes.internal.overlap.StagePrices;
import io.joulegraph.passes.internal.overlap.Streams;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.Chunk;
import io.joulegraph.passes.internal.routine.Cluster;
import io.joulegraph.passes.internal.routine.Instruction.Run;
import io.joulegraph.passes.internal.routine.Purpose;
import io.joulegraph.passes.internal.routine.Replication;
import io.joulegraph.passes.internal.routine.Routine;
import io.joulegraph.passes.internal.routine.ShardedModel;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lays out the tasks of one stage for one iteration. */
final class Iteration {
  private static final String NETWORK = "network";

  private final Plan plan;
  private final List<Chunk> chunks;
  private final int stage;
  private final boolean overlap;
  private final Map<Transfer, Routine> transfers = new LinkedHashMap<>();
  private final Map<Integer, Routine> syncs = new LinkedHashMap<>();
  private final Routine tied;
  private final Set<Integer> tiedChunks = new TreeSet<>();
  private final Routine update;
  private final Routine afterUpdate;
  private final StagePrices prices;
  private final Map<Routine, PricedRoutine> priced = new IdentityHashMap<>();
  private final List<PlannedTask> tasks = new ArrayList<>();

  /** What crosses the cut after a chunk, one way. */
  private record Transfer(int cut, boolean forward) {}

  /** The chunks are all of the model's, in order. */
  Iteration(Plan plan, List<Chunk> chunks, int stage, Function<Workload, StagePrices> pricing) {
    this.plan = plan;
    this.chunks = chunks;
    this.stage = stage;
    overlap = plan.communication().overlap();
    int microBatches = plan.pipelining().microBatches();
    Routine.Mix mix = new Routine.Mix();
    for (int index = stage; index < chunks.size(); index += plan.sizes().pipeline()) {
      Chunk chunk = chunks.get(index);
      mix.add(chunk.forward(), microBatches)
          .add(chunk.backward(), microBatches)
          .add(chunk.weights(), microBatches);
      syncs.put(
          index,
          Routine.of(routine(lastTurn(index)).buckets().stream().flatMap(List::stream).toList()));
      connect(index - 1);
      connect(index);
    }
    List<TrainedWeight> parameters = parameters(ofStage(chunks, plan, stage));
    tied = tied(parameters);
    update = new Replication(plan).update(parameters);
    afterUpdate = new Replication(plan).afterUpdate(parameters);
    transfers.values().forEach(routine -> mix.add(routine, overlap ? 0 : microBatches));
    syncs.values().forEach(routine -> mix.add(routine, overlap ? 0 : 1));
    StagePrices first =
        pricing.apply(mix.add(tied, 1).add(update, 1).add(afterUpdate, 1).workload());
    if (plan.communication().multiprocessors().isPresent()
        || plan.communication().nanoBatches() > 1
        || plan.zeroStage() > 1) {
      ofStage(chunks, plan, stage).stream()
          .flatMap(chunk -> Stream.of(chunk.forward(), chunk.backward(), chunk.weights()))
          .forEach(routine -> mix.add(first.slack(routine), microBatches));
    }
    prices = pricing.apply(mix.workload());
  }

  static List<Chunk> ofStage(List<Chunk> chunks, Plan plan, int stage) {
    return IntStream.iterate(
            stage, index -> index < chunks.size(), index -> index + plan.sizes().pipeline())
        .mapToObj(chunks::get)
        .toList();
  }

  static List<TrainedWeight> parameters(List<Chunk> chunks) {
    return ShardedModel.distinct(chunks.stream().flatMap(chunk -> chunk.parameters().stream()));
  }

  StagePrices prices() {
    return prices;
  }

  String deviceName() {
    return "stage " + stage;
  }

  List<PlannedTask> tasks() {
    List<Turn> turns = Turn.ofStage(plan, stage);
    String previous = "";
    for (Turn turn : turns) {
      pass(turn, previous, turn.equals(turns.get(turns.size() - 1)));
      previous = turn.name();
    }

    List<String> synced =
        tasks.stream()
            .filter(task -> task.kind() == TaskKind.GRADIENT_SYNC)
            .map(task -> task.task().name())
            .toList();
    once(
        TaskKind.TIED_SYNC,
        tied,
        Stream.concat(synced.stream(), tiedChunks.stream().map(chunk -> lastTurn(chunk).name()))
            .toList());
    once(TaskKind.OPTIMIZER, update, synced);
    once(TaskKind.WEIGHT_GATHER, afterUpdate, List.of());
    return tasks;
  }

  private void pass(Turn turn, String previous, boolean endsStage) {
    boolean forward = turn.kind() == TaskKind.FORWARD;
    int source = turn.chunk() + (forward ? -1 : 1);
    List<String> after = new ArrayList<>();
    if (turn.kind() != TaskKind.WEIGHT_GRADIENTS && source >= 0 && source < chunks.size()) {
      after.add(transfer(TaskKind.RECEIVE, new Turn(turn.kind(), turn.microBatch(), source)));
    }
    Routine sync = requireNonNull(syncs.get(turn.chunk()));
    boolean syncsAfter = !sync.isEmpty() && turn.equals(lastTurn(turn.chunk()));
    PricedRoutine work = price(routine(turn), false);
    double delay = work.seconds();
    if (syncsAfter && overlap && endsStage) {
      work =
          Streams.price(
              work.routine(),
              prices,
              syncDelay(work, price(sync, true)),
              ((Run) sync.instructions().get(0)).element());
      delay = syncDelay(work, price(sync, true));
    }
    add(turn.name(), turn.kind(), Optional.of(turn), work, Task.DEFAULT_STREAM, after, 0);
    if (turn.kind() != TaskKind.WEIGHT_GRADIENTS) {
      transfer(TaskKind.SEND, turn);
    }
    if (syncsAfter) {
      boolean early = delay < work.seconds();
      add(
          TaskKind.GRADIENT_SYNC.prefix() + "." + turn.chunk(),
          TaskKind.GRADIENT_SYNC,
          Optional.empty(),
          price(sync, overlap),
          overlap ? NETWORK : Task.DEFAULT_STREAM,
          early
              ? Stream.concat(after.stream(), Stream.of(previous)).toList()
              : List.of(turn.name()),
          early ? delay : 0);
    }
  }

  /**
   * The earliest start from which the buckets can go back to back. They end as if each left when
   * ready.
   */
  private static double syncDelay(PricedRoutine backward, PricedRoutine sync) {
    double delay = 0;
    int first = 0;
    List<List<Run>> buckets = backward.routine().buckets();
    for (int bucket = 0; bucket < buckets.size(); bucket++) {
      delay =
          Math.max(
              delay,
              backward.readySeconds().get(bucket) - sync.charges().get(first).startSeconds());
      first += buckets.get(bucket).size();
    }
    return delay;
  }

  /** Adds one end of the transfer of a pass's result, and names the task to wait for. */
  private String transfer(TaskKind end, Turn source) {
    boolean forward = source.kind() == TaskKind.FORWARD;
    Routine routine = transfers.get(new Transfer(source.chunk() - (forward ? 0 : 1), forward));
    if (routine == null) {
      return source.name();
    }
    String name = end.prefix() + source.name();
    String stream =
        overlap ? end.prefix() + (forward ? "activations" : "gradients") : Task.DEFAULT_STREAM;
    add(name, end, Optional.of(source), price(routine, overlap), stream, List.of(source.name()), 0);
    return name;
  }

  private void once(TaskKind kind, Routine routine, List<String> after) {
    if (!routine.isEmpty()) {
      add(
          kind.prefix() + "." + stage,
          kind,
          Optional.empty(),
          price(routine, false),
          Task.DEFAULT_STREAM,
          after,
          0);
    }
  }

  private void add(
      String name,
      TaskKind kind,
      Optional<Turn> turn,
      PricedRoutine work,
      String stream,
      List<String> after,
      double delay) {
    tasks.add(
        new PlannedTask(
            new Task(name, deviceName(), work.term().named(name), stream, after, delay, ""),
            stage,
            kind,
            turn,
            work));
  }

  private PricedRoutine price(Routine routine, boolean aside) {
    return priced.computeIfAbsent(
        routine, key -> aside ? Streams.aside(key, prices) : Streams.price(key, prices));
  }

  private Routine routine(Turn turn) {
    Chunk chunk = chunks.get(turn.chunk());
    return turn.kind() == TaskKind.FORWARD
        ? chunk.forward()
        : turn.kind() == TaskKind.BACKWARD ? chunk.backward() : chunk.weights();
  }

  /** The pass that completes a chunk's gradients. */
  private Turn lastTurn(int chunk) {
    return new Turn(
        plan.defersWeightGradients() ? TaskKind.WEIGHT_GRADIENTS : TaskKind.BACKWARD,
        plan.pipelining().microBatches() - 1,
        chunk);
  }

  private void connect(int cut) {
    if (cut < 0 || cut >= chunks.size() - 1) {
      return;
    }
    int stages = plan.sizes().pipeline();
    Link link = Cluster.of(plan).between(cut % stages, (cut + 1) % stages);
    for (boolean forward : new boolean[] {true, false}) {
      long bytes = forward ? chunks.get(cut).sentBytes() : chunks.get(cut).returnedBytes();
      if (bytes > 0) {
        transfers.put(
            new Transfer(cut, forward),
            Routine.of(
                List.of(
                    Run.overhead("transfer", Purpose.PIPELINE, new PointToPoint(bytes, link), 1))));
      }
    }
  }

  /** Stages that hold the same weight, as with a tied embedding, sum its gradient. */
  private Routine tied(List<TrainedWeight> parameters) {
    Map<String, TrainedWeight> own = new HashMap<>();
    parameters.forEach(parameter -> own.put(parameter.name(), parameter));
    Map<String, TrainedWeight> shared = new HashMap<>();
    TreeSet<Integer> holders = new TreeSet<>(List.of(stage));
    for (int chunk = 0; chunk < chunks.size(); chunk++) {
      int holder = chunk % plan.sizes().pipeline();
      for (TrainedWeight parameter :
          holder == stage ? List.<TrainedWeight>of() : chunks.get(chunk).parameters()) {
        if (own.containsKey(parameter.name())) {
          shared.put(parameter.name(), new Replication(plan).share(own.get(parameter.name()), 1));
          holders.add(holder);
          tiedChunks.add(chunk);
        }
      }
    }
    long bytes = shared.values().stream().mapToLong(TrainedWeight::bytes).reduce(0, Math::addExact);
    Collective sum =
        new Collective(
            Collective.Kind.ALL_REDUCE,
            holders.size(),
            bytes,
            Cluster.of(plan).between(holders.first(), holders.last()));
    return Routine.of(
        bytes == 0
            ? List.of()
            : List.of(Run.overhead(UserText.spelling(sum.kind()), Purpose.GRADIENTS, sum, 1)));
  }
}
