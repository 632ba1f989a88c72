package io.joulegraph.graph.internal.infer;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.shapes.SequenceShapes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A body that runs many times. It is first inferred once, knowing nothing that changes between
 * iterations. If that leaves the carried shapes as they were, and no more doubt than a real
 * iteration does, it stands for all of them; otherwise each iteration is inferred in turn.
 */
final class LoopInference {
  /** An input of which each iteration sees one part. */
  record Scanned(ValueInfo whole, LongFunction<ValueInfo> part) {}

  /** What one iteration returns; {@code goesOn} is absent where its condition is not known. */
  private record Outcome(@Nullable Long goesOn, List<ValueInfo> carried, List<ValueInfo> pieces) {}

  private static final long ANY_STEP = -1;

  private final GraphInterpreter evaluator;
  private final ProgramBuilder trace;
  private final CallSite site;
  private final Graph body;
  private final List<ValueInfo> initial;
  private final List<Scanned> scanned;
  private final boolean counted;

  LoopInference(
      GraphInterpreter evaluator, CallSite site, List<ValueInfo> initial, List<Scanned> scanned) {
    this.evaluator = evaluator;
    this.trace = evaluator.trace();
    this.site = site;
    this.body = site.subgraph("body");
    this.initial = initial;
    this.scanned = scanned;
    this.counted = site.node().operator().equals("Loop");
    int inputs = (counted ? 2 : 0) + initial.size() + scanned.size();
    site.call()
        .requireEqual(
            body.inputs().size(), inputs, "the numbers of inputs that its body takes and is given");
    site.call()
        .require(
            body.outputs().size() - (counted ? 1 : 0) >= site.node().outputs().size(),
            "its body has too few outputs");
  }

  /** Runs {@code most} iterations or, if {@code conditional}, until the body says to stop. */
  void run(long most, boolean conditional) {
    ProgramBuilder.Mark start = trace.mark();
    if (most == 0) {
      Outcome shapes = tryAnyStep();
      trace.rewind(start);
      finishAlike(0, initial, shapes);
      return;
    }
    Outcome any = tryAnyStep();
    int doubts = trace.doubtsSince(start);
    boolean alike = any != null && keepsShapes(any);
    boolean mayStop = conditional && (any == null || !Objects.equals(any.goesOn(), 1L));
    if (conditional && !mayStop && most == Long.MAX_VALUE) {
      trace.rewind(start);
      giveUp("its condition never turns false");
      return;
    }
    long count = most;
    List<ValueInfo> finals = null;
    if (!alike || doubts > 0 || mayStop || carriesKnownIntegers()) {
      trace.rewind(start);
      Outcome last = iterate(0, initial);
      alike &= doubts <= trace.doubtsSince(start);
      boolean follow =
          mayStop
              || (alike && most <= InferenceLimits.UNROLLED && hasKnownIntegers(last.carried()));
      if (follow) {
        for (count = 1;
            count < most
                && (!mayStop || Objects.equals(last.goesOn(), 1L))
                && count <= InferenceLimits.UNROLLED;
            count++) {
          last = iterate(count, last.carried());
        }
        finals = last.carried();
      }
      trace.rewind(start);
      if (count < most && (last.goesOn() == null || count > InferenceLimits.UNROLLED)) {
        giveUp(
            last.goesOn() == null
                ? "its condition depends on data"
                : "it goes on beyond " + InferenceLimits.UNROLLED + " iterations");
        return;
      }
      if (!alike) {
        unroll(count);
        return;
      }
      any = iterate(ANY_STEP, initial);
    }
    trace.repeat(start, count);
    List<ValueInfo> carried = new ArrayList<>(requireNonNull(any).carried());
    for (int i = 0; finals != null && i < carried.size(); i++) {
      carried.set(i, carried.get(i).holding(finals.get(i).contents()));
    }
    finishAlike(count, carried, any);
  }

  /** Records the loop as unknown, keeping the shapes that no count would change. */
  void giveUp(String why) {
    ProgramBuilder.Mark start = trace.mark();
    Outcome any = tryAnyStep();
    boolean steady = any != null && keepsShapes(any) && trace.doubtsSince(start) == 0;
    trace.rewind(start);
    String because =
        "the trip count of "
            + site.call().title()
            + " is not known, as "
            + why
            + "; set it with "
            + ErrorHints.option("--trip-count", site.call().name(), "=N");
    List<ValueInfo> results =
        steady ? initial.stream().map(ValueInfo::withoutContents).toList() : List.of();
    evaluator.record(site, OpKind.UNKNOWN, results, false, because);
  }

  void unroll(long count) {
    if (count > InferenceLimits.UNROLLED) {
      throw site.call()
          .undecided(
              "changes between its "
                  + count
                  + " iterations, and at most "
                  + InferenceLimits.UNROLLED
                  + " are followed one by one");
    }
    List<ValueInfo> carried = initial;
    List<List<ValueInfo>> steps = new ArrayList<>();
    long least = Long.MAX_VALUE;
    for (long step = 0; step < count; step++) {
      long before = evaluator.nestedNodes();
      Outcome outcome = iterate(step, carried);
      // Refuses before the heap is full. A first iteration alone may be longer than the rest.
      least = Math.min(least, evaluator.nestedNodes() - before);
      InferenceLimits.requireExpansion(
          step == 0 ? 0 : evaluator.nestedNodes() + least * (count - step - 1));
      carried = outcome.carried();
      steps.add(outcome.pieces());
    }
    finishCarried(carried);
    for (int output = 0; output < site.node().outputs().size() - carried.size(); output++) {
      List<ValueInfo> pieces = new ArrayList<>();
      for (List<ValueInfo> step : steps) {
        pieces.add(step.get(output));
      }
      boolean listed = site.node().operator().equals("SequenceMap");
      evaluator.produce(
          site,
          carried.size() + output,
          listed ? OpKind.VIEW : OpKind.COPY,
          pieces,
          collect(pieces, output, listed));
    }
  }

  private ValueInfo collect(List<ValueInfo> pieces, int output, boolean listed) {
    String cause = Rules.unknownInput(pieces);
    if (cause != null) {
      return ValueInfo.unknown(DataType.UNDEFINED, cause);
    }
    if (listed) {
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
      evaluator.produce(site, i, OpKind.VIEW, List.of(carried.get(i)), carried.get(i));
    }
  }

  private void finishAlike(long count, List<ValueInfo> carried, @Nullable Outcome any) {
    finishCarried(carried);
    for (int output = 0; output < site.node().outputs().size() - carried.size(); output++) {
      ValueInfo piece =
          any == null
              ? ValueInfo.unknown(DataType.UNDEFINED, site.call().title() + " never runs")
              : any.pieces().get(output);
      if (piece.unknownBecause() != null) {
        evaluator.produce(
            site,
            carried.size() + output,
            OpKind.COPY,
            count == 0 ? List.of() : List.of(piece),
            piece);
        continue;
      }
      int axis = site.call().axis(outputAxis(output), piece.shape().rank() + 1);
      Shape shape = piece.shape().inserting(axis, count);
      shape.count();
      // The copy reads the piece of every iteration, so it is given them all as one tensor.
      ValueInfo pieces =
          ValueInfo.of(piece.type(), shape)
              .named(
                  trace.claim(site.call().name() + "/pieces" + output),
                  piece.tensor().isConstant());
      trace.add(
          site.operation(
              OpKind.VIEW, count == 0 ? List.of() : List.of(piece), List.of(pieces), null));
      evaluator.produce(site, carried.size() + output, OpKind.COPY, List.of(pieces), pieces);
    }
  }

  private boolean keepsShapes(Outcome outcome) {
    return IntStream.range(0, initial.size())
        .allMatch(i -> initial.get(i).isShapedLike(outcome.carried().get(i)));
  }

  /** Counters may decide shapes after the loop, so their last values are worth finding. */
  private boolean carriesKnownIntegers() {
    return hasKnownIntegers(initial);
  }

  private boolean hasKnownIntegers(List<ValueInfo> carried) {
    return IntStream.range(0, carried.size())
        .anyMatch(
            i ->
                carried.get(i).contents() != null
                    && !carried.get(i).type().isFloating()
                    && !isInvariant(i));
  }

  /** Whether the body hands a carried value back untouched. */
  private boolean isInvariant(int carried) {
    String input = body.inputs().get(carried + (counted ? 2 : 0));
    String output = body.outputs().get(carried + (counted ? 1 : 0));
    return input.equals(output)
        || body.nodes().stream()
            .anyMatch(
                node ->
                    node.operator().equals("Identity")
                        && node.inputs().contains(input)
                        && node.outputs().contains(output));
  }

  private @Nullable Outcome tryAnyStep() {
    try {
      return iterate(ANY_STEP, initial);
    } catch (ShapeMismatchException mayFitARealStep) {
      return null;
    }
  }

  private Outcome iterate(long step, List<ValueInfo> carried) {
    boolean any = step == ANY_STEP;
    Frame frame = Frame.ofSubgraph(site, body, any ? "" : "[" + step + "]");
    Iterator<String> names = body.inputs().iterator();
    if (counted) {
      enter(
          frame,
          names.next(),
          null,
          ValueInfo.of(DataType.INT64).holding(any ? null : Contents.ofIntegers(step)),
          !any);
      enter(
          frame,
          names.next(),
          null,
          ValueInfo.of(DataType.BOOL).holding(Contents.ofIntegers(1)),
          true);
    }
    for (int i = 0; i < carried.size(); i++) {
      if (any && !isInvariant(i)) {
        enter(frame, names.next(), carried.get(i), carried.get(i).withoutContents(), false);
      } else {
        frame.values().put(names.next(), carried.get(i));
      }
    }
    for (Scanned input : scanned) {
      ValueInfo part = any ? input.part().apply(0).withoutContents() : input.part().apply(step);
      enter(frame, names.next(), input.whole(), part, !any && input.whole().tensor().isConstant());
    }
    List<ValueInfo> results = evaluator.run(frame);
    int first = counted ? 1 : 0;
    int end = first + carried.size();
    return new Outcome(
        counted ? LoopOperators.known(results.get(0)) : null,
        results.subList(first, end),
        results.subList(end, results.size()));
  }

  /** Gives the body an input, through an operation that shows where it comes from. */
  private void enter(
      Frame frame, String local, @Nullable ValueInfo source, ValueInfo value, boolean fixed) {
    ValueInfo named =
        evaluator.define(frame, local, value.named(trace.claim(frame.prefix() + local), fixed));
    trace.add(
        site.operation(
            source == null ? OpKind.METADATA : OpKind.VIEW,
            source == null ? List.of() : List.of(source),
            List.of(named),
            named.unknownBecause()));
  }
}
