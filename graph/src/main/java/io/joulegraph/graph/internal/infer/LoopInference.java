package io.joulegraph.graph.internal.infer;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.shapes.SequenceShapes;
import io.joulegraph.graph.internal.sizing.SizeOptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Infers a loop. The body is first inferred for a generic iteration, in which the counter and the
 * loop-carried values are unknown. If that keeps the carried shapes, and leaves no more unknown
 * than a concrete iteration does, the loop stays rolled and its operations get a repeat count.
 * Otherwise it is unrolled.
 */
final class LoopInference {
  /** A scan input, of which each iteration sees one slice. */
  record Scanned(ValueInfo whole, LongFunction<ValueInfo> part) {}

  /** What one iteration returns; {@code condition} is null where it is not known. */
  private record Iteration(
      @Nullable Long condition, List<ValueInfo> carried, List<ValueInfo> scanOutputs) {}

  private static final long GENERIC_STEP = -1;

  private final GraphInterpreter interpreter;
  private final ProgramBuilder program;
  private final CallSite site;
  private final Graph body;
  private final List<ValueInfo> initial;
  private final List<Scanned> scanned;
  private final boolean hasCounter;

  LoopInference(
      GraphInterpreter interpreter, CallSite site, List<ValueInfo> initial, List<Scanned> scanned) {
    this.interpreter = interpreter;
    this.program = interpreter.program();
    this.site = site;
    this.body = site.subgraph("body");
    this.initial = initial;
    this.scanned = scanned;
    this.hasCounter = site.node().operator().equals("Loop");
    int inputs = (hasCounter ? 2 : 0) + initial.size() + scanned.size();
    site.call()
        .requireEqual(
            body.inputs().size(), inputs, "the numbers of inputs that its body takes and is given");
    site.call()
        .require(
            body.outputs().size() - (hasCounter ? 1 : 0) >= site.node().outputs().size(),
            "its body has too few outputs");
  }

  /** Runs {@code maxTrips} iterations or, if {@code conditional}, until the body says to stop. */
  void run(long maxTrips, boolean conditional) {
    ProgramBuilder.Mark start = program.mark();
    if (maxTrips == 0) {
      Iteration shapes = tryGenericStep();
      program.rollBack(start);
      finishRolled(0, initial, shapes);
      return;
    }
    Iteration generic = tryGenericStep();
    int uncertainties = program.uncertaintiesSince(start);
    boolean uniform = generic != null && keepsShapes(generic);
    boolean mayStop = conditional && (generic == null || !Objects.equals(generic.condition(), 1L));
    if (conditional && !mayStop && maxTrips == Long.MAX_VALUE) {
      program.rollBack(start);
      markUnknown("its condition never turns false");
      return;
    }
    long count = maxTrips;
    List<ValueInfo> finals = null;
    if (!uniform || uncertainties > 0 || mayStop || hasKnownIntegers(initial)) {
      program.rollBack(start);
      Iteration last = iterate(0, initial);
      uniform &= uncertainties <= program.uncertaintiesSince(start);
      boolean follow =
          mayStop
              || (uniform
                  && maxTrips <= InferenceLimits.MAX_UNROLLED
                  && hasKnownIntegers(last.carried()));
      if (follow) {
        for (count = 1;
            count < maxTrips
                && (!mayStop || Objects.equals(last.condition(), 1L))
                && count <= InferenceLimits.MAX_UNROLLED;
            count++) {
          last = iterate(count, last.carried());
        }
        finals = last.carried();
      }
      program.rollBack(start);
      if (count < maxTrips && (last.condition() == null || count > InferenceLimits.MAX_UNROLLED)) {
        markUnknown(
            last.condition() == null
                ? "its condition depends on data"
                : "it goes on beyond " + InferenceLimits.MAX_UNROLLED + " iterations");
        return;
      }
      if (!uniform) {
        unroll(count);
        return;
      }
      generic = iterate(GENERIC_STEP, initial);
    }
    program.repeat(start, count);
    List<ValueInfo> carried = new ArrayList<>(requireNonNull(generic).carried());
    for (int i = 0; finals != null && i < carried.size(); i++) {
      carried.set(i, carried.get(i).withContents(finals.get(i).contents()));
    }
    finishRolled(count, carried, generic);
  }

  /** Records the loop as unknown, keeping the shapes that do not depend on its trip count. */
  void markUnknown(String why) {
    ProgramBuilder.Mark start = program.mark();
    Iteration generic = tryGenericStep();
    boolean stableShapes =
        generic != null && keepsShapes(generic) && program.uncertaintiesSince(start) == 0;
    program.rollBack(start);
    String option = ErrorHints.option("--trip-count", site.call().name(), "=N");
    SizeOptions options = SizeOptions.of("set it with " + option, List.of(option));
    program.need(options);
    String because =
        "the trip count of %s is not known, as %s; %s"
            .formatted(site.call().title(), why, options.advice());
    List<ValueInfo> results =
        stableShapes ? initial.stream().map(ValueInfo::withoutContents).toList() : List.of();
    interpreter.emit(site, OpKind.UNKNOWN, results, false, because);
  }

  void unroll(long count) {
    if (count > InferenceLimits.MAX_UNROLLED) {
      throw site.call()
          .unknown(
              "changes between its %s iterations, and at most %s are followed one by one"
                  .formatted(count, InferenceLimits.MAX_UNROLLED));
    }
    List<ValueInfo> carried = initial;
    List<List<ValueInfo>> steps = new ArrayList<>();
    long least = Long.MAX_VALUE;
    for (long step = 0; step < count; step++) {
      long before = interpreter.nestedNodes();
      Iteration outcome = iterate(step, carried);
      // Refuses before the heap is full. A first iteration alone may be longer than the rest.
      least = Math.min(least, interpreter.nestedNodes() - before);
      InferenceLimits.requireExpansion(
          step == 0 ? 0 : interpreter.nestedNodes() + least * (count - step - 1));
      carried = outcome.carried();
      steps.add(outcome.scanOutputs());
    }
    finishCarried(carried);
    for (int output = 0; output < site.node().outputs().size() - carried.size(); output++) {
      List<ValueInfo> pieces = new ArrayList<>();
      for (List<ValueInfo> step : steps) {
        pieces.add(step.get(output));
      }
      boolean asSequence = site.node().operator().equals("SequenceMap");
      interpreter.emitLoopOutput(
          site,
          carried.size() + output,
          asSequence ? OpKind.VIEW : OpKind.COPY,
          pieces,
          collect(pieces, output, asSequence));
    }
  }

  private ValueInfo collect(List<ValueInfo> pieces, int output, boolean asSequence) {
    String cause = ValueInfo.firstUnknown(pieces);
    if (cause != null) {
      return ValueInfo.unknown(DataType.UNDEFINED, cause);
    }
    if (asSequence) {
      return ValueInfo.sequence(
          pieces.isEmpty() ? site.call().type(0) : pieces.get(0).type(), pieces);
    }
    long[] directions = site.call().integers("scan_output_directions");
    if (directions.length > 0 && directions[output] != 0) {
      Collections.reverse(pieces);
    }
    return SequenceShapes.join(site.call(), pieces, outputAxis(output), true);
  }

  private long outputAxis(int output) {
    long[] axes = site.call().integers("scan_output_axes");
    return axes.length == 0 ? 0 : axes[output];
  }

  private void finishCarried(List<ValueInfo> carried) {
    for (int i = 0; i < carried.size(); i++) {
      interpreter.emitLoopOutput(site, i, OpKind.VIEW, List.of(carried.get(i)), carried.get(i));
    }
  }

  private void finishRolled(long count, List<ValueInfo> carried, @Nullable Iteration generic) {
    finishCarried(carried);
    for (int output = 0; output < site.node().outputs().size() - carried.size(); output++) {
      ValueInfo piece =
          generic == null
              ? ValueInfo.unknown(DataType.UNDEFINED, site.call().title() + " never runs")
              : generic.scanOutputs().get(output);
      List<ValueInfo> read = count == 0 ? List.of() : List.of(piece);
      if (piece.unknownBecause() != null) {
        interpreter.emitLoopOutput(site, carried.size() + output, OpKind.COPY, read, piece);
        continue;
      }
      int axis = site.call().axis(outputAxis(output), piece.shape().rank() + 1);
      Shape shape = piece.shape().inserting(axis, count);
      shape.count();
      // The copy reads the piece of every iteration, so it is given them all as one tensor.
      ValueInfo pieces =
          ValueInfo.of(piece.type(), shape)
              .named(
                  program.uniqueName(site.call().name() + "/pieces" + output), piece.isConstant());
      program.add(site.operation(OpKind.VIEW, read, List.of(pieces), null));
      interpreter.emitLoopOutput(
          site, carried.size() + output, OpKind.COPY, List.of(pieces), pieces);
    }
  }

  private boolean keepsShapes(Iteration outcome) {
    return IntStream.range(0, initial.size())
        .allMatch(i -> initial.get(i).hasSameShape(outcome.carried().get(i)));
  }

  /** Counters may decide shapes after the loop, so their final values are worth computing. */
  private boolean hasKnownIntegers(List<ValueInfo> carried) {
    return IntStream.range(0, carried.size())
        .anyMatch(
            i ->
                carried.get(i).contents() != null
                    && !carried.get(i).type().isFloating()
                    && !isInvariant(i));
  }

  /** Whether a carried value is loop-invariant: the body returns it unchanged. */
  private boolean isInvariant(int carried) {
    String input = body.inputs().get(carried + (hasCounter ? 2 : 0));
    String output = body.outputs().get(carried + (hasCounter ? 1 : 0));
    for (Node node : body.nodes()) {
      if (node.operator().equals("Identity")
          && node.inputs().contains(input)
          && node.outputs().contains(output)) {
        return true;
      }
    }
    return input.equals(output);
  }

  private @Nullable Iteration tryGenericStep() {
    try {
      return iterate(GENERIC_STEP, initial);
    } catch (ShapeMismatchException mayFitAConcreteIteration) {
      return null;
    }
  }

  private Iteration iterate(long step, List<ValueInfo> carried) {
    boolean generic = step == GENERIC_STEP;
    Frame frame = Frame.ofSubgraph(site, body, generic ? "" : "[" + step + "]");
    Iterator<String> names = body.inputs().iterator();
    if (hasCounter) {
      bindInput(
          frame,
          names.next(),
          null,
          ValueInfo.of(DataType.INT64).withContents(generic ? null : Contents.ofIntegers(step)),
          !generic);
      bindInput(
          frame,
          names.next(),
          null,
          ValueInfo.of(DataType.BOOL).withContents(Contents.ofIntegers(1)),
          true);
    }
    for (int i = 0; i < carried.size(); i++) {
      if (generic && !isInvariant(i)) {
        bindInput(frame, names.next(), carried.get(i), carried.get(i).withoutContents(), false);
      } else {
        frame.values().put(names.next(), carried.get(i));
      }
    }
    for (Scanned input : scanned) {
      ValueInfo part = generic ? input.part().apply(0).withoutContents() : input.part().apply(step);
      bindInput(frame, names.next(), input.whole(), part, !generic && input.whole().isConstant());
    }
    List<ValueInfo> results = interpreter.run(frame);
    int first = hasCounter ? 1 : 0;
    int end = first + carried.size();
    return new Iteration(
        hasCounter ? LoopOperators.knownInteger(results.get(0)) : null,
        results.subList(first, end),
        results.subList(end, results.size()));
  }

  /** Binds an input of the body, through an operation that records where it comes from. */
  private void bindInput(
      Frame frame, String local, @Nullable ValueInfo source, ValueInfo value, boolean constant) {
    ValueInfo named =
        interpreter.define(
            frame, local, value.named(program.uniqueName(frame.prefix() + local), constant));
    OpKind kind = source == null ? OpKind.METADATA : OpKind.VIEW;
    List<ValueInfo> inputs = source == null ? List.of() : List.of(source);
    program.add(site.operation(kind, inputs, List.of(named), named.unknownBecause()));
  }
}
