package io.joulegraph.passes.internal.scenario;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.analysis.Cache;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How to bind a decoder's inputs for each pass of a request, as its caches demand. */
final class Decoder {
  private final Model model;
  private final Bindings given;
  private final DecoderProbe probe;

  /** The axes that grow with the cache, each with the most tokens that it keeps. */
  private final Map<String, Long> past = new TreeMap<>();

  /** The axes of fixed buffers that the user has left open. */
  private final Set<String> buffers = new TreeSet<>();

  /** The axes of masks, which cover the cached tokens and the new ones. */
  private final Set<String> total;

  /** The numbers of cached tokens from which a step's work stops growing, or grows more slowly. */
  private final SortedSet<Long> bends = new TreeSet<>();

  private final long requestTokens;
  private final CacheLengths lengths;

  /** The request puts that many tokens through the model. Axes that the user has bound stay so. */
  Decoder(Model model, Bindings given, long requestTokens) {
    this.model = model;
    this.given = given;
    this.requestTokens = requestTokens;
    // The last step shows every window that the request fills.
    DecoderProbe first = DecoderProbe.of(model, given, Math.max(2, requestTokens - 1));
    probe =
        first.knowing(model, new CacheLengths(first.program(), given).values(1, first.cached()));
    Graph graph = model.graph();
    Set<String> bound = DecoderProbe.boundAxes(graph, given);
    if (bound.contains(probe.sequence())) {
      throw alreadyBound();
    }
    Set<String> open = DecoderProbe.openAxes(graph, given, probe.sequence());
    Map<String, List<String>> axes = DecoderProbe.dynamicAxes(graph);
    for (Cache cache : probe.updated()) {
      addAxes(
          cache, axes.getOrDefault(requireNonNull(cache.past()).name(), List.of()), open, bound);
    }
    buffers.removeAll(past.keySet());
    total = new TreeSet<>(open);
    total.removeAll(DecoderProbe.stateAxes(graph, probe.sequence()));
    lengths =
        new CacheLengths(
            buffers.isEmpty()
                ? first.program()
                : DecoderProbe.infer(model, sized(1, requestTokens - 1), probe.branches()),
            given);
    addBends();
    requireRoom();
  }

  private void addAxes(Cache cache, List<String> axes, Set<String> open, Set<String> bound) {
    Shape before = requireNonNull(cache.past()).shape();
    Shape after = cache.present() == null ? null : cache.present().shape();
    boolean comparable = before != null && after != null && before.rank() == after.rank();
    List<Integer> dynamic = new ArrayList<>();
    for (int axis = 0; axis < axes.size(); axis++) {
      if (before != null
          && after != null
          && comparable
          && after.size(axis) != before.size(axis)
          && cache.update() == Cache.Update.APPEND) {
        if (after.size(axis) > before.size(axis) && !open.contains(axes.get(axis))) {
          throw cannotGrow(cache, before.size(axis), bound.contains(axes.get(axis)));
        }
        dynamic = open.contains(axes.get(axis)) ? List.of(axis) : List.of();
        break;
      }
      if (open.contains(axes.get(axis))) {
        dynamic.add(axis);
      }
    }
    if (dynamic.isEmpty() || cache.update() == Cache.Update.RECURRENCE) {
      return;
    }
    if (dynamic.size() > 1) {
      throw new GraphException(
          "the cache has the dynamic axes "
              + dynamic.stream().map(axes::get).collect(Collectors.joining(", "))
              + ". Bind with --dim all but the one that holds the tokens.");
    }
    int axis = dynamic.get(0);
    if (cache.update() == Cache.Update.OVERWRITE) {
      buffers.add(axes.get(axis));
    } else {
      boolean cut = after != null && comparable && after.size(axis) <= probe.cached();
      past.merge(
          axes.get(axis), cut ? requireNonNull(after).size(axis) : Long.MAX_VALUE, Math::max);
    }
  }

  /** For a cache that outgrows an axis of a given size. */
  private GraphException cannotGrow(Cache cache, long size, boolean boundByUser) {
    if (CacheLengths.takesLength(requireNonNull(cache.write())) && size <= probe.cached()) {
      return noRoom(size);
    }
    return boundByUser
        ? alreadyBound()
        : new GraphException(
            "'%s' is extended in every step, but its length is fixed at %s. Export it with a dynamic length, or estimate one pass with --dim."
                .formatted(requireNonNull(cache.past()).name(), size));
  }

  private GraphException noRoom(long slots) {
    return new GraphException(
        "the cache has room for %s tokens, and a request puts %s in it. Use fewer --prompt-tokens or --output-tokens, or a longer cache."
            .formatted(slots, requestTokens));
  }

  private GraphException alreadyBound() {
    return new GraphException(
        "--prompt-tokens and --output-tokens set '"
            + probe.sequence()
            + "' and the length of the cache. Leave out --dim for those.");
  }

  private void addBends() {
    bends.addAll(past.values());
    probe.updated().stream().map(this::slots).forEach(bends::add);
    for (Operation operation : probe.program().operations()) {
      if (operation.kind() == OpKind.ATTENTION) {
        Stream.of("local_window_size", "left_window_size")
            .forEach(window -> bends.add(operation.attributes().integer(window, -1)));
      }
    }
  }

  /** The tokens that a cache has room for. */
  private long slots(Cache cache) {
    Step write = Step.of(requireNonNull(cache.write()));
    if (cache.update() != Cache.Update.OVERWRITE
        || !write.isAny(OpKind.ATTENTION, OpKind.SCATTER)) {
      return Long.MAX_VALUE;
    }
    long slots =
        write.is(OpKind.ATTENTION)
            ? Tensors.shape(requireNonNull(cache.past())).size(-2)
            : Tensors.count(write.input(0))
                / Math.max(1, Tensors.count(write.input(write.is("TensorScatter") ? 1 : 2)));
    return buffers.isEmpty() || slots != probe.cached() ? slots : Long.MAX_VALUE;
  }

  private void requireRoom() {
    long slots =
        probe.updated().stream()
            .filter(cache -> cache.update() == Cache.Update.OVERWRITE)
            .mapToLong(this::slots)
            .max()
            .orElse(Long.MAX_VALUE);
    if (slots < requestTokens
        && past.isEmpty()
        && probe.program().operations().stream().noneMatch(Decoder::wraps)) {
      throw noRoom(slots);
    }
  }

  /** Whether the operation suggests a ring buffer, which holds the latest tokens of any request. */
  private static boolean wraps(Operation operation) {
    return operation.operator().equals("Mod")
        || operation.attributes().integer("sliding_window_cache", 0) != 0
        || (operation.kind() == OpKind.SCATTER
            && operation.attributes().text("mode", "").equals("circular"));
  }

  SortedSet<Long> bends() {
    return bends;
  }

  Bindings prefill(long tokens) {
    Bindings sized = sized(tokens, 0);
    if (probe.branches().isEmpty()) {
      return DecoderProbe.withValues(sized, lengths.values(tokens, 0));
    }
    Map<String, Long> values = new TreeMap<>();
    probe.branches().forEach((flag, withCache) -> values.put(flag, 1 - withCache));
    values.putAll(
        new CacheLengths(DecoderProbe.infer(model, sized, values), given).values(tokens, 0));
    return DecoderProbe.withValues(sized, values);
  }

  Bindings decodeStep(long cached) {
    return DecoderProbe.withValues(
        DecoderProbe.withValues(sized(1, cached), probe.branches()), lengths.values(1, cached));
  }

  private Bindings sized(long tokens, long cached) {
    Map<String, Long> sizes = new LinkedHashMap<>(given.dimensions());
    sizes.put(probe.sequence(), tokens);
    past.forEach((axis, window) -> sizes.put(axis, Math.min(cached, window)));
    buffers.forEach(axis -> sizes.put(axis, requestTokens));
    long kept = Math.min(cached, past.values().stream().max(Long::compare).orElse(cached));
    total.forEach(axis -> sizes.put(axis, Math.addExact(tokens, kept)));
    return new Bindings(sizes, given.shapes(), given.values(), given.tripCounts());
  }

  List<String> assumptions() {
    List<String> sentences = new ArrayList<>();
    String cachedOnes =
        past.isEmpty()
            ? ""
            : (total.isEmpty() ? " and '" : ", '")
                + String.join(", ", past.keySet())
                + "' for the cached ones";
    String both =
        total.isEmpty()
            ? ""
            : ", and '"
                + String.join(", ", total)
                + (past.isEmpty() ? "' for those and the cached ones" : "' for both together");
    sentences.add(
        "'" + probe.sequence() + "' is taken for the new tokens" + cachedOnes + both + ".");
    if (!buffers.isEmpty()) {
      sentences.add(
          "The cache's buffers ('%s') are taken to hold just the request's %s tokens; set their length with --dim."
              .formatted(String.join(", ", buffers), requestTokens));
    }
    List<String> inputs =
        lengths.names().stream().filter(model.graph().inputs()::contains).toList();
    if (!inputs.isEmpty()) {
      sentences.add(
          "Each step sets '" + String.join("', '", inputs) + "' to the filled part of the cache.");
    }
    if (probe.updated().stream().anyMatch(cache -> cache.update() == Cache.Update.OVERWRITE)
        && probe.program().operations().stream().noneMatch(CacheLengths::takesLength)) {
      sentences.add(
          "No attention is told how much of the cache is filled, so every step reads all of it.");
    }
    probe
        .branches()
        .forEach(
            (flag, value) ->
                sentences.add(
                    "'%s' is %s for the prefill, and %s for the decode steps, which use the cache."
                        .formatted(flag, 1 - value, value)));
    return sentences;
  }
}
