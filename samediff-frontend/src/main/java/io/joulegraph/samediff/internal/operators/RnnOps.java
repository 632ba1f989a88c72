package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Recurrent layers and cells. A layer's gradient runs the layer again, then goes back through time
 * with products of the same sizes, and ends with one product for each of the two weights.
 */
final class RnnOps {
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

  private RnnOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    return switch (d.operator()) {
      case "lstmLayer" -> lstm(d);
      case "lstmLayer_bp" -> lstmGradients(d);
      case "gru" ->
          List.of(d.view(gru(d, d.in(0)).get(0), d.in(0).shape().with(2, d.in(1).shape().size(1))));
      case "gru_bp" -> gruGradients(d);
      case "gruCell" -> gruCell(d);
      case "lstmBlockCell" -> lstmCell(d);
      default -> null;
    };
  }

  private static List<ValueInfo> lstm(Decomposition d) {
    long mode = d.integer(1);
    List<ValueInfo> all = lstmOver(d, timeFirst(d));
    // ONNX gives [time, directions, batch, size].
    Shape steps = all.get(0).shape();
    List<ValueInfo> results = new ArrayList<>();
    if (d.flag(RETURNS_SEQUENCE) && mode == EXTRA_AXIS) {
      results.add(all.get(0));
    } else if (d.flag(RETURNS_SEQUENCE)) {
      ValueInfo sequence = mode == SUMMED ? d.reduce("ReduceSum", all.get(0), true, 1) : all.get(0);
      long width = Math.multiplyExact(sequence.shape().size(1), steps.size(3));
      long layout = d.integer(0);
      long time = steps.size(0);
      long batch = steps.size(2);
      Shape shape =
          layout == TIME_LAST ? Shape.of(batch, width, time) : Shape.of(time, batch, width);
      results.add(d.view(sequence, layout == BATCH_TIME ? Shape.of(batch, time, width) : shape));
    }
    for (int state = 1; state <= 2; state++) {
      if (d.flag(RETURNS_SEQUENCE + state)) {
        results.add(mode < SUMMED ? d.view(all.get(state), steps.axes(2, 4)) : all.get(state));
      }
    }
    return results;
  }

  private static ValueInfo timeFirst(Decomposition d) {
    long layout = d.integer(0);
    return layout == BATCH_TIME
        ? d.permutedView(d.in(0), 1, 0, 2)
        : layout == TIME_LAST ? d.permutedView(d.in(0), 2, 0, 1) : d.permutedView(d.in(0), 0, 1, 2);
  }

  private static List<ValueInfo> lstmOver(Decomposition d, ValueInfo input) {
    ValueInfo lengths = d.flag(HAS_LENGTHS) ? d.in(d.flag(HAS_BIAS) ? 4 : 3) : null;
    return layer(d, "LSTM", input, d.in(1), d.in(2), d.flag(HAS_BIAS) ? d.in(3) : null, lengths);
  }

  private static List<ValueInfo> gru(Decomposition d, ValueInfo input) {
    return layer(d, "GRU", input, d.in(2), d.in(3), d.in(4), null);
  }

  /** SameDiff's weights are [(directions,) inputs, gates·size]. */
  private static List<ValueInfo> layer(
      Decomposition d,
      String operator,
      ValueInfo input,
      ValueInfo weights,
      ValueInfo recurrent,
      @Nullable ValueInfo bias,
      @Nullable ValueInfo lengths) {
    ValueInfo own = perDirection(d, recurrent);
    Attributes attributes =
        Attributes.of("hidden_size", own.shape().size(2))
            .and("direction", own.shape().size(0) == 2 ? "bidirectional" : "forward");
    int outputs = operator.equals("LSTM") ? 3 : 2;
    return d.ops(
        operator, attributes, outputs, input, perDirection(d, weights), own, bias, lengths);
  }

  private static ValueInfo perDirection(Decomposition d, ValueInfo weights) {
    Shape shape = weights.shape();
    return d.view(
        weights.withoutContents(),
        shape.rank() == 3 ? shape.size(0) : 1,
        shape.size(-1),
        shape.size(-2));
  }

  private static List<ValueInfo> lstmGradients(Decomposition d) {
    ValueInfo input = timeFirst(d);
    ValueInfo states = lstmOver(d, input).get(0);
    lstmOver(d, input);
    List<ValueInfo> gradients =
        new ArrayList<>(
            throughTime(d, input, states, d.in(1), d.in(2), d.flag(HAS_BIAS) ? d.in(3) : null));
    // Lengths, initial states and peepholes: a copy each, small beside the rest.
    while (gradients.size() < d.call().outputCount()) {
      ValueInfo given = d.in(gradients.size());
      gradients.add(d.copy(given, given.shape()));
    }
    return gradients;
  }

  private static List<ValueInfo> gruGradients(Decomposition d) {
    ValueInfo states = gru(d, d.in(0)).get(0);
    ValueInfo ofState = d.view(gru(d, d.in(0)).get(1), d.in(1).shape());
    List<ValueInfo> gradients =
        new ArrayList<>(throughTime(d, d.in(0), states, d.in(2), d.in(3), d.in(4)));
    gradients.add(1, ofState);
    return gradients;
  }

  /**
   * The gradients of the input, the two weights and the bias, after backpropagation through time.
   */
  private static List<ValueInfo> throughTime(
      Decomposition d,
      ValueInfo input,
      ValueInfo states,
      ValueInfo weights,
      ValueInfo recurrent,
      @Nullable ValueInfo bias) {
    long rows = input.shape().count(0, 2);
    long directions = states.shape().size(1);
    ValueInfo gates =
        d.filled(input.type(), 0, directions, rows, weights.shape().size(-1)).withoutContents();
    List<ValueInfo> gradients = new ArrayList<>();
    gradients.add(d.copy(input, d.in(0).shape()));
    ValueInfo inputs = d.view(input, input.shape().size(2), rows);
    gradients.add(d.view(d.op("MatMul", inputs, gates), weights.shape()));
    ValueInfo earlier = d.view(states, directions, states.shape().size(3), rows);
    gradients.add(d.view(d.op("MatMul", earlier, gates), recurrent.shape()));
    if (bias != null) {
      gradients.add(d.view(d.reduce("ReduceSum", gates, false, 1), bias.shape()));
    }
    return gradients;
  }

  /**
   * The inputs are x, the last state, the weights of both gates and of the cell, and their biases.
   */
  private static List<ValueInfo> gruCell(Decomposition d) {
    ValueInfo state = d.in(1);
    ValueInfo gates = d.op("Sigmoid", d.op("Gemm", concatWithInput(d, state), d.in(2), d.in(4)));
    List<ValueInfo> halves = d.ops("Split", Attributes.of("axis", 1), 2, gates);
    ValueInfo cell =
        d.op(
            "Tanh",
            d.op("Gemm", concatWithInput(d, d.op("Mul", halves.get(0), state)), d.in(3), d.in(5)));
    return List.of(halves.get(0), halves.get(1), cell, d.arithmetic(halves.get(1), state, cell));
  }

  /** The inputs are x, the last cell and output, the weights, three peepholes and the bias. */
  private static List<ValueInfo> lstmCell(Decomposition d) {
    List<ValueInfo> gates =
        d.ops(
            "Split",
            Attributes.of("axis", 1),
            4,
            d.op("Gemm", concatWithInput(d, d.in(2)), d.in(3), d.in(7)));
    ValueInfo input = d.op("Sigmoid", gates.get(0));
    ValueInfo candidate = d.op("Tanh", gates.get(1));
    ValueInfo forget = d.op("Sigmoid", gates.get(2));
    ValueInfo output = d.op("Sigmoid", gates.get(3));
    ValueInfo cell = d.arithmetic(input, candidate, forget, d.in(1));
    ValueInfo squashed = d.op("Tanh", cell);
    return List.of(input, cell, forget, output, candidate, squashed, d.op("Mul", squashed, output));
  }

  private static ValueInfo concatWithInput(Decomposition d, ValueInfo state) {
    return d.alongAxis("Concat", 1, d.in(0), state);
  }
}
