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

/** Reads Loop, Scan and SequenceMap as one kind of {@link LoopInference}. */
final class LoopOperators {
  private LoopOperators() {}

  static void loop(GraphInterpreter evaluator, CallSite site) {
    OpCall call = site.call();
    List<ValueInfo> carried = inputs(call, 2, call.inputs().size());
    Long most = call.has(0) ? known(call.input(0)) : null;
    Long given =
        evaluator
            .given()
            .tripCount(
                call.name(), site.node().name().isEmpty() ? call.name() : site.node().name());
    if (given != null && most != null && (call.has(1) ? given > most : !given.equals(most))) {
      throw new GraphException(
          call.title() + " has a trip count of " + most + ", but --trip-count gives " + given);
    }
    LoopInference repetition = new LoopInference(evaluator, site, carried, List.of());
    if (given != null) {
      repetition.run(given, false);
      return;
    }
    Long entered = call.has(1) ? known(call.input(1)) : Long.valueOf(1);
    if ((entered != null && entered == 0) || (most != null && most <= 0)) {
      repetition.run(0, false);
    } else if (entered == null || (most == null && (call.has(0) || !call.has(1)))) {
      repetition.giveUp(whyOpen(call, entered == null ? 1 : 0));
    } else {
      repetition.run(most == null ? Long.MAX_VALUE : most, call.has(1));
    }
  }

  private static String whyOpen(OpCall call, int input) {
    if (!call.has(input)) {
      return "it has neither a count nor a condition";
    }
    ValueInfo value = call.input(input);
    return "'"
        + value.tensor().name()
        + (value.tensor().isConstant() ? "' is not held in the file" : "' depends on data");
  }

  static @Nullable Long known(ValueInfo value) {
    Contents contents = value.contents();
    return contents == null ? null : contents.integer(0);
  }

  static void scan(GraphInterpreter evaluator, CallSite site) {
    OpCall call = site.call();
    int scanned = Math.toIntExact(call.positive("num_scan_inputs"));
    int end = call.inputs().size();
    if (call.opset() < 9) {
      batchedScan(evaluator, site, scanned);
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
    new LoopInference(evaluator, site, inputs(call, 0, end - scanned), inputs).run(count, false);
  }

  /** Opset 8 puts a batch axis in front of everything and runs the body for each member. */
  private static void batchedScan(GraphInterpreter evaluator, CallSite site, int scanned) {
    OpCall call = site.call();
    if (call.has(0)) {
      throw call.undecided("has sequences whose lengths depend on data");
    }
    int states = call.inputs().size() - scanned - 1;
    Shape steps = call.shape(1 + states, 2).axes(0, 2);
    Frame body = Frame.ofSubgraph(site, site.subgraph("body"), "");
    ProgramBuilder trace = evaluator.trace();
    ProgramBuilder.Mark mark = trace.mark();
    for (int i = 0; i < states + scanned; i++) {
      Shape whole = call.shape(1 + i);
      String local = body.graph().inputs().get(i);
      ValueInfo part =
          ValueInfo.of(call.type(1 + i), whole.axes(i < states ? 1 : 2, whole.rank()))
              .named(trace.claim(body.prefix() + local), false);
      trace.add(site.operation(OpKind.VIEW, List.of(call.input(1 + i)), List.of(part), null));
      evaluator.define(body, local, part);
    }
    List<ValueInfo> results = evaluator.run(body);
    List<ValueInfo> wholes = new ArrayList<>();
    for (ValueInfo result : results) {
      wholes.add(
          ValueInfo.of(
              result.type(),
              steps.axes(0, wholes.size() < states ? 1 : 2).followedBy(result.shape())));
    }
    trace.repeat(mark, steps.count());
    for (int i = 0; i < results.size(); i++) {
      evaluator.produce(site, i, OpKind.COPY, List.of(results.get(i)), wholes.get(i));
    }
  }

  static void map(GraphInterpreter evaluator, CallSite site) {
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
    new LoopInference(evaluator, site, List.of(), inputs).unroll(count);
  }

  private static List<ValueInfo> inputs(OpCall call, int from, int to) {
    return IntStream.range(from, to).mapToObj(call::input).toList();
  }
}
