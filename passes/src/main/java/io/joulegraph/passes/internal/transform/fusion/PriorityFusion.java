package io.joulegraph.passes.internal.transform.fusion;

import static java.util.Objects.requireNonNull;

import io.joulegraph.passes.internal.analysis.BufferAliases;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * Fuses producers into their consumers, the largest gain first.
 *
 * <p>A producer moves only to its earliest consumer, or is duplicated into all of them. So
 * positions stay in topological order, and no cycle can form.
 */
final class PriorityFusion {
  private static final int MAX_COPIES = 4;
  private static final int MAX_READERS = 64;

  private final BufferAliases aliases;
  private final ToDoubleFunction<FusedKernel> cost;

  /** Kernels by anchor, and the anchors that write and read each buffer. */
  private final NavigableMap<Integer, FusedKernel> kernels = new TreeMap<>();

  private final Map<String, Integer> writers = new HashMap<>();
  private final Map<String, Set<Integer>> readers = new HashMap<>();

  /** The best merge of each producer, which is renewed whenever it or a consumer changes. */
  private final Map<Integer, Merge> offers = new HashMap<>();

  private final NavigableSet<Merge> queue =
      new TreeSet<>(
          Comparator.comparingDouble(Merge::gain).reversed().thenComparingInt(Merge::producer));

  private record Merge(
      int producer, List<FusedKernel> before, List<FusedKernel> after, double gain) {}

  private PriorityFusion(BufferAliases aliases, ToDoubleFunction<FusedKernel> cost) {
    this.aliases = aliases;
    this.cost = cost;
  }

  /** All the kernels that remain, merged or not. */
  static List<FusedKernel> merge(
      List<FusedKernel> separate, BufferAliases aliases, ToDoubleFunction<FusedKernel> cost) {
    PriorityFusion fusion = new PriorityFusion(aliases, cost);
    separate.forEach(fusion::add);
    separate.forEach(fusion::enqueue);
    while (!fusion.queue.isEmpty()) {
      fusion.apply(fusion.queue.first());
    }
    return List.copyOf(fusion.kernels.values());
  }

  private void apply(Merge merge) {
    merge.before().forEach(this::remove);
    merge.after().forEach(this::add);
    Set<Integer> touched = new HashSet<>();
    for (FusedKernel merged : merge.after()) {
      touched.add(merged.anchor());
      merged.reads().keySet().stream()
          .map(writers::get)
          .filter(Objects::nonNull)
          .forEach(touched::add);
    }
    touched.forEach(anchor -> enqueue(requireNonNull(kernels.get(anchor))));
  }

  private void enqueue(FusedKernel producer) {
    withdraw(producer);
    best(producer)
        .ifPresent(
            merge -> {
              offers.put(producer.anchor(), merge);
              queue.add(merge);
            });
  }

  private void withdraw(FusedKernel producer) {
    Merge stale = offers.remove(producer.anchor());
    if (stale != null) {
      queue.remove(stale);
    }
  }

  private Optional<Merge> best(FusedKernel producer) {
    if (producer.role() == FusionRole.OPAQUE) {
      return Optional.empty();
    }
    Set<Integer> anchors = new HashSet<>();
    for (String output : producer.writes().keySet()) {
      if (readersOf(output).size() > MAX_READERS) {
        return Optional.empty();
      }
      anchors.addAll(readersOf(output));
    }
    List<FusedKernel> consumers =
        anchors.stream()
            .map(anchor -> requireNonNull(kernels.get(anchor)))
            .sorted(Comparator.comparingInt(FusedKernel::position))
            .toList();
    if (consumers.isEmpty()) {
      return Optional.empty();
    }
    FusedKernel first = consumers.get(0);
    if (producer.writes().keySet().stream()
        .anyMatch(output -> aliases.escapesBefore(output, first.position()))) {
      return Optional.empty();
    }
    Set<String> stored = new HashSet<>(producer.writes().keySet());
    stored.removeIf(
        output ->
            !aliases.escapes(output)
                && readersOf(output).stream().allMatch(anchor -> anchor == first.anchor()));
    Optional<Merge> moved =
        producer
            .fuseInto(first, stored)
            .map(merged -> priced(producer, List.of(first), List.of(merged)));
    return Stream.concat(moved.stream(), duplicated(producer, consumers).stream())
        .filter(merge -> merge.gain() > 0)
        .max(Comparator.comparingDouble(Merge::gain));
  }

  /** Each copy is priced with all the producer's reads and arithmetic. */
  private Optional<Merge> duplicated(FusedKernel producer, List<FusedKernel> consumers) {
    if (producer.role() != FusionRole.POINTWISE
        || consumers.size() < 2
        || consumers.size() > MAX_COPIES
        || producer.writes().keySet().stream().anyMatch(aliases::escapes)) {
      return Optional.empty();
    }
    List<FusedKernel> merged =
        consumers.stream().flatMap(reader -> producer.fuseInto(reader, Set.of()).stream()).toList();
    return merged.size() == consumers.size()
        ? Optional.of(priced(producer, consumers, merged))
        : Optional.empty();
  }

  private Merge priced(FusedKernel producer, List<FusedKernel> into, List<FusedKernel> after) {
    List<FusedKernel> before = new ArrayList<>(into);
    before.add(producer);
    double gain = before.stream().mapToDouble(cost).sum() - after.stream().mapToDouble(cost).sum();
    return new Merge(producer.anchor(), before, after, gain);
  }

  private Set<Integer> readersOf(String tensor) {
    return readers.getOrDefault(tensor, Set.of());
  }

  private void add(FusedKernel kernel) {
    kernels.put(kernel.anchor(), kernel);
    kernel.writes().keySet().forEach(output -> writers.put(output, kernel.anchor()));
    kernel
        .reads()
        .keySet()
        .forEach(
            input -> readers.computeIfAbsent(input, name -> new HashSet<>()).add(kernel.anchor()));
  }

  private void remove(FusedKernel kernel) {
    withdraw(kernel);
    kernels.remove(kernel.anchor());
    kernel.writes().keySet().forEach(writers::remove);
    kernel.reads().keySet().forEach(input -> readersOf(input).remove(kernel.anchor()));
  }
}
