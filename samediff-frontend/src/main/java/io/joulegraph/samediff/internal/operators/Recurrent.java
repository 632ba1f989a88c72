package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Recurrent layers and cells. A layer's gradient runs the layer again, then goes back through time
 * with products of the same sizes, and ends with one product for each of the two weights.
 */
final class Recurrent {
  /**
   * Layouts of {@code lstmLayer}: time, batch and features in that order. 0 and 3 are time first.
   */
  private static final int BATCH_TIME = 1;

  private static final int TIME_LAST = 2;

  /** Its directions: below 2 there is one. */
  private static final int SUMMED = 2;

  private static final int EXTRA_AXIS = 4;

  /** Its flags: 0 to 4 say which optional inputs follow the weights. */
  private static final int HAS_BIAS = 0;

  private static final int HAS_LENGTHS = 1;
  private static final int RETURNS_SEQUENCE = 5;

  private Recurrent() {}

  static @Nullable List<Value> translate(Spell s) {
    return switch (s.operator()) {
      case "lstmLayer" -> lstm(s);
      case "lstmLayer_bp" -> lstmGradients(s);
      case "gru" ->
          List.of(s.view(gru(s, s.in(0)).get(0), s.in(0).shape().with(2, s.in(1).shape().size(1))));
      case "gru_bp" -> gruGradients(s);
      case "gruCell" -> gruCell(s);
      case "lstmBlockCell" -> lstmCell(s);
      default -> null;
    };
  }

  private static List<Value> lstm(Spell s) {
    long mode = s.integer(1);
    List<Value> all = lstmOver(s, timeFirst(s));
    // ONNX gives [time, directions, batch, size].
    Shape steps = all.get(0).shape();
    List<Value> results = new ArrayList<>();
    if (s.flag(RETURNS_SEQUENCE) && mode == EXTRA_AXIS) {
      results.add(all.get(0));
    } else if (s.flag(RETURNS_SEQUENCE)) {
      Value sequence = mode == SUMMED ? s.reduce("ReduceSum", all.get(0), true, 1) : all.get(0);
      long width = Math.multiplyExact(sequence.shape().size(1), steps.size(3));
      long layout = s.integer(0);
      results.add(
          s.view(
              sequence,
              layout == BATCH_TIME
                  ? Shape.of(steps.size(2), steps.size(0), width)
                  : layout == TIME_LAST
                      ? Shape.of(steps.size(2), width, steps.size(0))
                      : Shape.of(steps.size(0), steps.size(2), width)));
    }
    for (int state = 1; state <= 2; state++) {
      if (s.flag(RETURNS_SEQUENCE + state)) {
        results.add(mode < SUMMED ? s.view(all.get(state), steps.axes(2, 4)) : all.get(state));
      }
    }
    return results;
  }

  private static Value timeFirst(Spell s) {
    long layout = s.integer(0);
    return layout == BATCH_TIME
        ? s.relabel(s.in(0), 1, 0, 2)
        : layout == TIME_LAST ? s.relabel(s.in(0), 2, 0, 1) : s.relabel(s.in(0), 0, 1, 2);
  }

  private static List<Value> lstmOver(Spell s, Value input) {
    Value lengths = s.flag(HAS_LENGTHS) ? s.in(s.flag(HAS_BIAS) ? 4 : 3) : null;
    return layer(s, "LSTM", input, s.in(1), s.in(2), s.flag(HAS_BIAS) ? s.in(3) : null, lengths);
  }

  private static List<Value> gru(Spell s, Value input) {
    return layer(s, "GRU", input, s.in(2), s.in(3), s.in(4), null);
  }

  /** SameDiff's weights are [(directions,) inputs, gates·size]. */
  private static List<Value> layer(
      Spell s,
      String operator,
      Value input,
      Value weights,
      Value recurrent,
      @Nullable Value bias,
      @Nullable Value lengths) {
    Value own = perDirection(s, recurrent);
    With with =
        With.of("hidden_size", own.shape().size(2))
            .and("direction", own.shape().size(0) == 2 ? "bidirectional" : "forward");
    return s.ops(
        operator,
        with,
        operator.equals("LSTM") ? 3 : 2,
        input,
        perDirection(s, weights),
        own,
        bias,
        lengths);
  }

  private static Value perDirection(Spell s, Value weights) {
    Shape shape = weights.shape();
    return s.view(
        weights.withoutContents(),
        shape.rank() == 3 ? shape.size(0) : 1,
        shape.size(-1),
        shape.size(-2));
  }

  private static List<Value> lstmGradients(Spell s) {
    Value input = timeFirst(s);
    Value states = lstmOver(s, input).get(0);
    lstmOver(s, input);
    List<Value> gradients =
        new ArrayList<>(
            throughTime(s, input, states, s.in(1), s.in(2), s.flag(HAS_BIAS) ? s.in(3) : null));
    // Lengths, initial states and peepholes: a copy each, small beside the rest.
    while (gradients.size() < s.call().outputCount()) {
      Value given = s.in(gradients.size());
      gradients.add(s.copy(given, given.shape()));
    }
    return gradients;
  }

  private static List<Value> gruGradients(Spell s) {
    Value states = gru(s, s.in(0)).get(0);
    Value ofState = s.view(gru(s, s.in(0)).get(1), s.in(1).shape());
    List<Value> gradients =
        new ArrayList<>(throughTime(s, s.in(0), states, s.in(2), s.in(3), s.in(4)));
    gradients.add(1, ofState);
    return gradients;
  }

  /**
   * The gradients of the input, the two weights and the bias, once the way back has been walked.
   */
  private static List<Value> throughTime(
      Spell s, Value input, Value states, Value weights, Value recurrent, @Nullable Value bias) {
    long rows = input.shape().count(0, 2);
    long directions = states.shape().size(1);
    Value gates =
        s.filled(input.type(), 0, directions, rows, weights.shape().size(-1)).withoutContents();
    List<Value> gradients = new ArrayList<>();
    gradients.add(s.copy(input, s.in(0).shape()));
    gradients.add(
        s.view(s.op("MatMul", s.view(input, input.shape().size(2), rows), gates), weights.shape()));
    gradients.add(
        s.view(
            s.op("MatMul", s.view(states, directions, states.shape().size(3), rows), gates),
            recurrent.shape()));
    if (bias != null) {
      gradients.add(s.view(s.reduce("ReduceSum", gates, false, 1), bias.shape()));
    }
    return gradients;
  }

  /**
   * The inputs are x, the last state, the weights of both gates and of the cell, and their biases.
   */
  private static List<Value> gruCell(Spell s) {
    Value state = s.in(1);
    Value gates = s.op("Sigmoid", s.op("Gemm", beside(s, state), s.in(2), s.in(4)));
    List<Value> halves = s.ops("Split", With.of("axis", 1), 2, gates);
    Value cell =
        s.op("Tanh", s.op("Gemm", beside(s, s.op("Mul", halves.get(0), state)), s.in(3), s.in(5)));
    return List.of(halves.get(0), halves.get(1), cell, s.arithmetic(halves.get(1), state, cell));
  }

  /** The inputs are x, the last cell and output, the weights, three peepholes and the bias. */
  private static List<Value> lstmCell(Spell s) {
    List<Value> gates =
        s.ops("Split", With.of("axis", 1), 4, s.op("Gemm", beside(s, s.in(2)), s.in(3), s.in(7)));
    Value input = s.op("Sigmoid", gates.get(0));
    Value candidate = s.op("Tanh", gates.get(1));
    Value forget = s.op("Sigmoid", gates.get(2));
    Value output = s.op("Sigmoid", gates.get(3));
    Value cell = s.arithmetic(input, candidate, forget, s.in(1));
    Value squashed = s.op("Tanh", cell);
    return List.of(input, cell, forget, output, candidate, squashed, s.op("Mul", squashed, output));
  }

  private static Value beside(Spell s, Value state) {
    return s.op("Concat", With.of("axis", 1), s.in(0), state);
  }
}
