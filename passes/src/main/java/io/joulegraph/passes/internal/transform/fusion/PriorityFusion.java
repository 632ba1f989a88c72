package io.joulegraph.passes.internal.transform.fusion;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * Merges kernels into their readers, the merge that gains most first.
 *
 * <p>A kernel moves only to its earliest reader, or is copied to all of them. So the kernels'
 * places stay an order that can run, and no cycle can form.
 */
final class PriorityFusion {
  private static final int MOST_COPIES = 4;
  private static final int MOST_READERS = 64;

  private final BufferAliases storage;
  private final ToDoubleFunction<FusedKernel> cost;

  /** Kernels by their lead, and the leads by storage. */
  private final NavigableMap<Integer, FusedKernel> kernels = new TreeMap<>();

  private final Map<String, Integer> writers = new HashMap<>();
  private final Map<String, Set<Integer>> readers = new HashMap<>();
  private final PriorityQueue<Move> moves =
      new PriorityQueue<>(
          Comparator.comparingDouble(Move::gain).reversed().thenComparingInt(Move::producer));

  private record Move(
      int producer, List<FusedKernel> before, List<FusedKernel> after, double gain) {}

  private PriorityFusion(BufferAliases storage, ToDoubleFunction<FusedKernel> cost) {
    this.storage = storage;
    this.cost = cost;
  }

  /** All the kernels that remain, merged or not. */
  static List<FusedKernel> merge(
      List<FusedKernel> separate, BufferAliases storage, ToDoubleFunction<FusedKernel> cost) {
    PriorityFusion merger = new PriorityFusion(storage, cost);
    separate.forEach(merger::add);
    separate.forEach(merger::offer);
    while (!merger.moves.isEmpty()) {
      Move offered = merger.moves.remove();
      FusedKernel producer = merger.kernels.get(offered.producer());
      // Its neighbours may have changed since.
      Optional<Move> current = producer == null ? Optional.empty() : merger.best(producer);
      current.ifPresent(
          move -> {
            if (move.gain() >= offered.gain()) {
              merger.make(move);
            } else {
              merger.moves.add(move);
            }
          });
    }
    return List.copyOf(merger.kernels.values());
  }

  private void make(Move move) {
    move.before().forEach(this::remove);
    move.after().forEach(this::add);
    for (FusedKernel merged : move.after()) {
      offer(merged);
      for (String input : merged.reads().keySet()) {
        Integer writer = writers.get(input);
        if (writer != null) {
          offer(requireNonNull(kernels.get(writer)));
        }
      }
    }
  }

  private void offer(FusedKernel producer) {
    best(producer).ifPresent(moves::add);
  }

  private Optional<Move> best(FusedKernel producer) {
    if (producer.role() == FusionRole.CLOSED) {
      return Optional.empty();
    }
    Set<Integer> leads = new HashSet<>();
    for (String output : producer.writes().keySet()) {
      if (readersOf(output).size() > MOST_READERS) {
        return Optional.empty();
      }
      leads.addAll(readersOf(output));
    }
    List<FusedKernel> all =
        leads.stream()
            .map(lead -> requireNonNull(kernels.get(lead)))
            .sorted(Comparator.comparingInt(FusedKernel::place))
            .toList();
    if (all.isEmpty()) {
      return Optional.empty();
    }
    FusedKernel first = all.get(0);
    if (producer.writes().keySet().stream()
        .anyMatch(output -> storage.isKeptBefore(output, first.place()))) {
      return Optional.empty();
    }
    Set<String> stored = new HashSet<>(producer.writes().keySet());
    stored.removeIf(
        output ->
            !storage.isKept(output)
                && readersOf(output).stream().allMatch(lead -> lead == first.lead()));
    Optional<Move> moved =
        producer.into(first, stored).map(merged -> move(producer, List.of(first), List.of(merged)));
    return Stream.concat(moved.stream(), copied(producer, all).stream())
        .filter(move -> move.gain() > 0)
        .max(Comparator.comparingDouble(Move::gain));
  }

  /** Each copy is priced with all the producer's reads and arithmetic. */
  private Optional<Move> copied(FusedKernel producer, List<FusedKernel> all) {
    if (producer.role() != FusionRole.POINTWISE
        || all.size() < 2
        || all.size() > MOST_COPIES
        || producer.writes().keySet().stream().anyMatch(storage::isKept)) {
      return Optional.empty();
    }
    List<FusedKernel> merged =
        all.stream().flatMap(reader -> producer.into(reader, Set.of()).stream()).toList();
    return merged.size() == all.size()
        ? Optional.of(move(producer, all, merged))
        : Optional.empty();
  }

  private Move move(FusedKernel producer, List<FusedKernel> into, List<FusedKernel> after) {
    List<FusedKernel> before = new ArrayList<>(into);
    before.add(producer);
    return new Move(
        producer.lead(),
        before,
        after,
        before.stream().mapToDouble(cost).sum() - after.stream().mapToDouble(cost).sum());
  }

  private Set<Integer> readersOf(String tensor) {
    return readers.getOrDefault(tensor, Set.of());
  }

  private void add(FusedKernel kernel) {
    kernels.put(kernel.lead(), kernel);
    kernel.writes().keySet().forEach(output -> writers.put(output, kernel.lead()));
    kernel
        .reads()
        .keySet()
        .forEach(
            input -> readers.computeIfAbsent(input, name -> new HashSet<>()).add(kernel.lead()));
  }

  private void remove(FusedKernel kernel) {
    kernels.remove(kernel.lead());
    kernel.writes().keySet().forEach(writers::remove);
    kernel.reads().keySet().forEach(input -> readersOf(input).remove(kernel.lead()));
  }
}
