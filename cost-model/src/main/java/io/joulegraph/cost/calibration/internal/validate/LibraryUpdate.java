package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.internal.InteractionEdges;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.Interaction;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Adds validated measurements to a library, with an edge for each interaction that was found. */
final class LibraryUpdate {
  private final LibraryData old;
  private final List<LibraryData.IdlePower> ready;
  private final List<Entry> entries;
  private final Map<List<Object>, Interaction> edges = new LinkedHashMap<>();
  private final Map<Workload, List<Integer>> byWork = new HashMap<>();

  LibraryUpdate(LibraryData old, List<LibraryData.IdlePower> newReady) {
    this.old = old;
    ready = Stream.concat(newReady.stream(), old.readyPower().stream()).distinct().toList();
    entries = new ArrayList<>(old.entries());
    IntStream.range(0, entries.size()).forEach(index -> places(entries.get(index)).add(index));
    old.interactions().forEach(this::link);
  }

  /** A new measurement takes the place of an old one of the same work in the same context. */
  void add(MeasuredWork subject, Optional<ValidationFinding> finding) {
    int index =
        places(subject.entry).stream()
            .filter(place -> subject.sameWork(entries.get(place)))
            .findFirst()
            .orElse(entries.size());
    List<Observation> contexts = new ArrayList<>();
    if (index == entries.size()) {
      places(subject.entry).add(index);
      entries.add(subject.entry);
    } else {
      contexts.addAll(entries.get(index).contexts());
    }
    contexts.removeIf(
        other ->
            MeasuredWork.sameContext(other, subject.observation)
                && !subject.entry.contexts().contains(other));
    contexts.add(subject.observation);
    entries.set(index, subject.entry.withContexts(contexts.stream().distinct().toList()));
    Optional<ValidationFinding.Fault> fault = finding.flatMap(ValidationFinding::fault);
    if (fault.isPresent() && !fault.get().from().isEmpty()) {
      link(edge(subject, finding.orElseThrow(), fault.get(), index));
    }
  }

  private List<Integer> places(Entry entry) {
    return byWork.computeIfAbsent(entry.work(), unused -> new ArrayList<>());
  }

  private static Interaction edge(
      MeasuredWork subject, ValidationFinding finding, ValidationFinding.Fault fault, int index) {
    Map<String, Interval> ranges = new TreeMap<>();
    BiConsumer<String, Double> at = (name, value) -> ranges.put(name, new Interval(value, value));
    at.accept("clock_mhz", subject.entry.point().clockMhz());
    subject
        .observation
        .temperatureCelsius()
        .ifPresent(value -> at.accept(Context.TEMPERATURE_C, value));
    boolean directed = fault.kind() != ValidationFinding.Fault.Kind.CO_RUNNERS;
    if (!directed) {
      at.accept("overlap", subject.context().overlap());
    }
    double joules = finding.energy().map(ValidationFinding.Check::difference).orElse(0.0);
    return new Interaction(
        directed, fault.from(), fault.to(), List.of(fault.mechanism()), ranges, index, joules);
  }

  /** Another measurement of the same edge widens its ranges. */
  private void link(Interaction edge) {
    List<Object> key = List.of(edge.directed(), edge.from(), edge.to(), edge.signature());
    edges.merge(key, edge, LibraryUpdate::merged);
  }

  private static Interaction merged(Interaction known, Interaction edge) {
    Map<String, Interval> ranges = new TreeMap<>(known.ranges());
    edge.ranges().forEach((name, range) -> ranges.merge(name, range, InteractionEdges::hull));
    List<String> mechanisms =
        Stream.concat(known.mechanisms().stream(), edge.mechanisms().stream()).distinct().toList();
    return edge.with(mechanisms, ranges);
  }

  LibraryData library() {
    return new LibraryData(old.meterError(), ready, entries, List.copyOf(edges.values()));
  }
}
