package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.Value;
import io.joulegraph.graph.internal.shapes.Selections;
import io.joulegraph.graph.internal.shapes.Sequences;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads Loop, Scan and SequenceMap as one kind of {@link Repetition}. */
final class Loops {
  private Loops() {}

  static void loop(Evaluator evaluator, Site site) {
    Call call = site.call();
    List<Value> carried = inputs(call, 2, call.inputs().size());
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
    Repetition repetition = new Repetition(evaluator, site, carried, List.of());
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

  private static String whyOpen(Call call, int input) {
    if (!call.has(input)) {
      return "it has neither a count nor a condition";
    }
    Value value = call.input(input);
    return "'"
        + value.tensor().name()
        + (value.tensor().fixed() ? "' is not held in the file" : "' depends on data");
  }

  static @Nullable Long known(Value value) {
    Contents contents = value.contents();
    return contents == null ? null : contents.integer(0);
  }

  static void scan(Evaluator evaluator, Site site) {
    Call call = site.call();
    int scanned = Math.toIntExact(call.positive("num_scan_inputs"));
    int end = call.inputs().size();
    if (call.opset() < 9) {
      batchedScan(evaluator, site, scanned);
      return;
    }
    long[] axes = call.integers("scan_input_axes");
    long[] directions = call.integers("scan_input_directions");
    List<Repetition.Scanned> inputs = new ArrayList<>();
    long count = 0;
    for (int i = 0; i < scanned; i++) {
      Value input = call.input(end - scanned + i);
      int axis = call.axis(axes.length == 0 ? 0 : axes[i], input.shape().rank());
      long length = input.shape().size(axis);
      call.requireEqual(i == 0 ? length : count, length, "the lengths of the scanned inputs");
      count = length;
      boolean backwards = directions.length > 0 && directions[i] != 0;
      inputs.add(
          new Repetition.Scanned(
              input, step -> Selections.at(input, axis, backwards ? length - 1 - step : step)));
    }
    new Repetition(evaluator, site, inputs(call, 0, end - scanned), inputs).run(count, false);
  }

  /** Opset 8 puts a batch axis in front of everything and runs the body for each member. */
  private static void batchedScan(Evaluator evaluator, Site site, int scanned) {
    Call call = site.call();
    if (call.has(0)) {
      throw call.undecided("has sequences whose lengths depend on data");
    }
    int states = call.inputs().size() - scanned - 1;
    Shape steps = call.shape(1 + states, 2).axes(0, 2);
    Frame body = Frame.ofSubgraph(site, site.subgraph("body"), "");
    Trace trace = evaluator.trace();
    Trace.Mark mark = trace.mark();
    for (int i = 0; i < states + scanned; i++) {
      Shape whole = call.shape(1 + i);
      String local = body.graph().inputs().get(i);
      Value part =
          Value.of(call.type(1 + i), whole.axes(i < states ? 1 : 2, whole.rank()))
              .named(trace.claim(body.prefix() + local), false);
      trace.add(site.operation(Family.VIEW, List.of(call.input(1 + i)), List.of(part), null));
      evaluator.define(body, local, part);
    }
    List<Value> results = evaluator.run(body);
    List<Value> wholes = new ArrayList<>();
    for (Value result : results) {
      wholes.add(
          Value.of(
              result.type(),
              steps.axes(0, wholes.size() < states ? 1 : 2).followedBy(result.shape())));
    }
    trace.repeat(mark, steps.count());
    for (int i = 0; i < results.size(); i++) {
      evaluator.produce(site, i, Family.COPY, List.of(results.get(i)), wholes.get(i));
    }
  }

  static void map(Evaluator evaluator, Site site) {
    Call call = site.call();
    int count = Sequences.elements(call, 0).size();
    List<Repetition.Scanned> inputs = new ArrayList<>();
    for (Value input : inputs(call, 0, call.inputs().size())) {
      boolean each = input.kind() == Value.Kind.SEQUENCE;
      call.requireEqual(
          count, each ? input.elements().size() : count, "the lengths of the sequences");
      inputs.add(
          new Repetition.Scanned(input, step -> each ? input.elements().get((int) step) : input));
    }
    new Repetition(evaluator, site, List.of(), inputs).unroll(count);
  }

  private static List<Value> inputs(Call call, int from, int to) {
    return IntStream.range(from, to).mapToObj(call::input).toList();
  }
}
