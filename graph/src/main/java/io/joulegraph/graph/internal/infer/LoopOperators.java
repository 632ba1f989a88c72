package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.shapes.IndexingShapes;
import io.joulegraph.graph.internal.shapes.SequenceShapes;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reduces Loop, Scan and SequenceMap to the common form that {@link LoopInference} takes. */
final class LoopOperators {
  private LoopOperators() {}

  static void loop(GraphInterpreter interpreter, CallSite site) {
    OpCall call = site.call();
    List<ValueInfo> carried = inputs(call, 2, call.inputs().size());
    Long maxTrips = call.has(0) ? knownInteger(call.input(0)) : null;
    String nodeName = site.node().name().isEmpty() ? call.name() : site.node().name();
    Long given = interpreter.bound().tripCount(call.name(), nodeName);
    if (given != null
        && maxTrips != null
        && (call.has(1) ? given > maxTrips : !given.equals(maxTrips))) {
      throw new GraphException(
          call.title() + " has a trip count of " + maxTrips + ", but --trip-count gives " + given);
    }
    LoopInference loop = new LoopInference(interpreter, site, carried, List.of());
    if (given != null) {
      loop.run(given, false);
      return;
    }
    Long initialCondition = call.has(1) ? knownInteger(call.input(1)) : Long.valueOf(1);
    if ((initialCondition != null && initialCondition == 0)
        || (maxTrips != null && maxTrips <= 0)) {
      loop.run(0, false);
    } else if (initialCondition == null || (maxTrips == null && (call.has(0) || !call.has(1)))) {
      loop.markUnknown(whyCountIsUnknown(call, initialCondition == null ? 1 : 0));
    } else {
      loop.run(maxTrips == null ? Long.MAX_VALUE : maxTrips, call.has(1));
    }
  }

  private static String whyCountIsUnknown(OpCall call, int input) {
    if (!call.has(input)) {
      return "it has neither a count nor a condition";
    }
    ValueInfo value = call.input(input);
    return "'"
        + value.name()
        + (value.isConstant() ? "' is not held in the file" : "' depends on data");
  }

  static @Nullable Long knownInteger(ValueInfo value) {
    Contents contents = value.contents();
    return contents == null ? null : contents.integer(0);
  }

  static void scan(GraphInterpreter interpreter, CallSite site) {
    OpCall call = site.call();
    int scanned = Math.toIntExact(call.positive("num_scan_inputs"));
    int end = call.inputs().size();
    if (call.opset() < 9) {
      batchedScan(interpreter, site, scanned);
      return;
    }
    long[] axes = call.integers("scan_input_axes");
    long[] directions = call.integers("scan_input_directions");
    List<LoopInference.Scanned> inputs = new ArrayList<>();
    long count = 0;
    for (int i = 0; i < scanned; i++) {
      ValueInfo input = call.input(end - scanned + i);
      int axis = call.axis(axes.length == 0 ? 0 : axes[i], input.shape().rank());
      long length = input.shape().size(axis);
      call.requireEqual(i == 0 ? length : count, length, "the lengths of the scanned inputs");
      count = length;
      boolean backwards = directions.length > 0 && directions[i] != 0;
      inputs.add(
          new LoopInference.Scanned(
              input, step -> IndexingShapes.at(input, axis, backwards ? length - 1 - step : step)));
    }
    new LoopInference(interpreter, site, inputs(call, 0, end - scanned), inputs).run(count, false);
  }

  /** Opset 8 puts a batch axis in front of everything and runs the body for each member. */
  private static void batchedScan(GraphInterpreter interpreter, CallSite site, int scanned) {
    OpCall call = site.call();
    if (call.has(0)) {
      throw call.unknown("has sequences whose lengths depend on data");
    }
    int states = call.inputs().size() - scanned - 1;
    Shape steps = call.shape(1 + states, 2).axes(0, 2);
    Frame body = Frame.ofSubgraph(site, site.subgraph("body"), "");
    ProgramBuilder program = interpreter.program();
    ProgramBuilder.Mark mark = program.mark();
    for (int i = 0; i < states + scanned; i++) {
      Shape whole = call.shape(1 + i);
      String local = body.graph().inputs().get(i);
      ValueInfo part =
          ValueInfo.of(call.type(1 + i), whole.axes(i < states ? 1 : 2, whole.rank()))
              .named(program.uniqueName(body.prefix() + local), false);
      program.add(site.operation(OpKind.VIEW, List.of(call.input(1 + i)), List.of(part), null));
      interpreter.define(body, local, part);
    }
    List<ValueInfo> results = interpreter.run(body);
    List<ValueInfo> wholes = new ArrayList<>();
    for (ValueInfo result : results) {
      wholes.add(
          ValueInfo.of(
              result.type(),
              steps.axes(0, wholes.size() < states ? 1 : 2).followedBy(result.shape())));
    }
    program.repeat(mark, steps.count());
    for (int i = 0; i < results.size(); i++) {
      interpreter.emitLoopOutput(site, i, OpKind.COPY, List.of(results.get(i)), wholes.get(i));
    }
  }

  static void sequenceMap(GraphInterpreter interpreter, CallSite site) {
    OpCall call = site.call();
    int count = SequenceShapes.elements(call, 0).size();
    List<LoopInference.Scanned> inputs = new ArrayList<>();
    for (ValueInfo input : inputs(call, 0, call.inputs().size())) {
      boolean each = input.kind() == ValueInfo.Kind.SEQUENCE;
      call.requireEqual(
          count, each ? input.elements().size() : count, "the lengths of the sequences");
      inputs.add(
          new LoopInference.Scanned(
              input, step -> each ? input.elements().get((int) step) : input));
    }
    new LoopInference(interpreter, site, List.of(), inputs).unroll(count);
  }

  private static List<ValueInfo> inputs(OpCall call, int from, int to) {
    return IntStream.range(from, to).mapToObj(call::input).toList();
  }
}
