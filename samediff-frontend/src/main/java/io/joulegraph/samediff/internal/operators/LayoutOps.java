package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Operators that create, move or select elements, and those that query shapes. */
final class LayoutOps {
  private LayoutOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    int outputs = d.call().outputCount();
    return switch (d.operator()) {
      case "split" -> split(d);
      case "split_v" ->
          d.ops(
              "Split",
              Attributes.of("axis", d.inputCount() > 2 ? d.call().integer(2) : d.integer(0, 0)),
              outputs,
              d.in(0),
              d.in(1));
      case "meshgrid" -> meshgrid(d);
      case "unstack" ->
          d.ops("Split", Attributes.of("axis", d.integer(0)), outputs, d.in(0)).stream()
              .map(part -> d.view(part, d.in(0).shape().without(d.axis(d.integer(0)))))
              .toList();
      default -> {
        ValueInfo result = movement(d);
        result = result != null ? result : creation(d);
        yield result == null ? null : List.of(result);
      }
    };
  }

  private static @Nullable ValueInfo movement(Decomposition d) {
    return switch (d.operator()) {
      case "reshape" -> reshape(d);
      case "permute", "transpose" ->
          d.op(
              "Transpose",
              Attributes.of("perm", Arrays.stream(d.inputOrArguments(1)).map(d::axis).toArray()),
              d.in(0));
      case "expand_dims" -> d.op("Unsqueeze", d.in(0), d.list(d.inputOrArguments(1)));
      case "squeeze" ->
          d.inputOrArguments(1).length == 0
              ? d.op("Squeeze", d.in(0))
              : d.op("Squeeze", d.in(0), d.list(d.inputOrArguments(1)));
      case "flatten" ->
          join(d, 0, Arrays.stream(d.inputs()).map(part -> d.view(part, part.shape().count())));
      case "concat" -> concat(d);
      case "stack" ->
          join(
              d,
              d.integer(0, 0),
              Arrays.stream(d.inputs())
                  .map(part -> d.op("Unsqueeze", part, d.list(d.integer(0, 0)))));
      case "slice" -> SliceOps.slice(d);
      case "strided_slice" -> SliceOps.strided(d);
      case "gather" ->
          d.alongAxis(
              "Gather",
              d.inputCount() > 2 ? d.call().integer(2) : d.integer(0, 0),
              d.in(0),
              d.inputCount() > 1 ? d.in(1) : d.list(d.integersFrom(1)));
      case "embedding_lookup" -> lookUp(d);
      case "gather_nd" -> d.op("GatherND", d.in(0), d.in(1));
      case "scatter_add",
          "scatter_sub",
          "scatter_mul",
          "scatter_div",
          "scatter_max",
          "scatter_min",
          "scatter_update" ->
          scatter(d, d.in(0), d.in(1), d.in(2));
      case "tile" -> d.op("Tile", d.in(0), d.list(d.inputOrArguments(1)));
      case "broadcast_to" -> d.op("Expand", d.in(0), d.in(1));
      case "reverse", "reverse_sequence" -> d.surrogate("ReverseSequence", d.in(0));
      case "triu", "matrix_band_part" -> d.op("Trilu", d.in(0));
      case "matrix_set_diag" -> d.copy(d.in(0), d.in(0).shape());
      case "diag" -> d.copy(d.in(0), d.in(0).shape().followedBy(d.in(0).shape()));
      case "diag_part" -> {
        Shape half = d.in(0).shape().axes(0, d.in(0).shape().rank() / 2);
        yield d.view(diagonal(d, half.count()), half);
      }
      case "pad" -> pad(d);
      default -> null;
    };
  }

  private static @Nullable ValueInfo creation(Decomposition d) {
    return switch (d.operator()) {
      case "shape_of" -> d.op("Shape", d.in(0));
      case "size" -> d.op("Size", d.in(0));
      case "size_at" ->
          d.op("Gather", d.op("Shape", d.in(0)), d.scalar(DataType.INT64, d.axis(d.integer(0))));
      case "rank" -> d.scalar(DataType.INT32, d.in(0).shape().rank());
      case "evaluate_reduction_shape" -> reducedShape(d);
      case "invert_permutation" -> inverse(d);
      case "zeroslike" -> d.filled(d.outputType(), 0, d.in(0).shape().sizes());
      case "ones_as" -> d.filled(d.outputType(), 1, d.in(0).shape().sizes());
      case "fill" ->
          d.inputCount() > 1
              ? d.op("Expand", d.in(1), d.in(0))
              : d.filled(d.outputType(), d.real(0, 0), d.call().integers(0));
      case "create" -> d.filled(d.outputType(), 0, d.call().integers(0));
      case "range" -> range(d);
      case "lin_space" ->
          opaqueConstant(d, d.inputCount() > 2 ? d.call().integer(2) : d.integer(0));
      case "tri" -> opaqueConstant(d, d.integer(0), d.integer(1));
      case "eye" -> eye(d);
      case "onehot" ->
          d.alongAxis(
              "OneHot",
              d.integer(0),
              d.in(0),
              d.list(d.inputCount() > 1 ? d.call().integer(1) : d.integer(1)),
              d.filled(d.outputType(), 0, 2));
      case "sequence_mask" -> mask(d);
      default -> null;
    };
  }

  /** The first integer argument may be the order, as the negative of 'c' or 'f'. */
  private static ValueInfo reshape(Decomposition d) {
    long first = d.integer(0, 0);
    boolean ordered = first == -'c' || first == -'f';
    ValueInfo sizes = d.inputCount() > 1 ? d.in(1) : d.list(d.integersFrom(ordered ? 1 : 0));
    ValueInfo result =
        d.op(
            "Reshape",
            Attributes.of("allowzero", 1),
            first == -'f' ? d.in(0).withoutContents() : d.in(0),
            sizes);
    return first == -'f' && result.shape().rank() > 1 ? d.copy(result, result.shape()) : result;
  }

  /** With the first flag, the axis is the last input. */
  private static ValueInfo concat(Decomposition d) {
    ValueInfo[] parts = d.flag(0) ? d.inputs(0, d.inputCount() - 1) : d.inputs();
    long axis = d.flag(0) ? d.call().integer(d.inputCount() - 1) : d.integer(0);
    return join(
        d,
        axis,
        Arrays.stream(parts).map(part -> part.shape().rank() == 0 ? d.view(part, 1) : part));
  }

  private static ValueInfo join(Decomposition d, long axis, Stream<ValueInfo> parts) {
    return d.alongAxis("Concat", axis, parts.toArray(ValueInfo[]::new));
  }

  /** With two inputs, the scalar one is the axis. */
  private static List<ValueInfo> split(Decomposition d) {
    int data = d.inputCount() > 1 && d.in(0).shape().rank() == 0 ? 1 : 0;
    long axis = d.inputCount() > 1 ? d.call().integer(1 - data) : d.integer(1, 0);
    return d.ops("Split", Attributes.of("axis", axis), d.call().outputCount(), d.in(data));
  }

  /** Cartesian indexing, the default, exchanges the first two axes. */
  private static List<ValueInfo> meshgrid(Decomposition d) {
    Shape sizes =
        Shape.of(Arrays.stream(d.inputs()).mapToLong(input -> input.shape().count()).toArray());
    Shape grid =
        d.integer(0, 1) != 0 && sizes.rank() > 1
            ? sizes.with(0, sizes.size(1)).with(1, sizes.size(0))
            : sizes;
    return Arrays.stream(d.inputs()).map(input -> d.copy(input, grid)).toList();
  }

  private static ValueInfo lookUp(Decomposition d) {
    if (d.inputCount() != 2 || d.in(1).shape().rank() != 1) {
      throw d.unsupported("is supported only with one table and a vector of indices");
    }
    return d.op("Gather", d.in(0), d.in(1));
  }

  static ValueInfo scatter(Decomposition d, ValueInfo table, ValueInfo rows, ValueInfo updates) {
    return d.surrogate(
        "ScatterND", table, d.view(rows, rows.shape().followedBy(Shape.of(1))), updates);
  }

  /** A gather of that many single elements of the first input. */
  static ValueInfo diagonal(Decomposition d, long count) {
    return d.surrogate(
        "GatherElements",
        d.view(d.in(0), d.in(0).shape().count()),
        d.filled(DataType.INT32, 0, count));
  }

  /** SameDiff lists each axis's two edges together; ONNX lists all the begin pads first. */
  private static ValueInfo pad(Decomposition d) {
    long[] pairs = d.call().integers(1);
    int rank = pairs.length / 2;
    long[] edges = new long[2 * rank];
    Arrays.setAll(edges, i -> pairs[2 * (i % rank) + i / rank]);
    return d.op("Pad", d.in(0).withoutContents(), d.list(edges));
  }

  private static ValueInfo reducedShape(Decomposition d) {
    long[] sizes = d.call().integers(0);
    Set<Integer> axes =
        Arrays.stream(d.call().integers(1))
            .filter(axis -> axis != Integer.MAX_VALUE)
            .mapToObj(axis -> d.call().axis(axis, sizes.length))
            .collect(Collectors.toSet());
    Predicate<Integer> reduced = axis -> axes.isEmpty() || axes.contains(axis);
    return d.list(
        IntStream.range(0, sizes.length)
            .filter(axis -> d.flag(0) || !reduced.test(axis))
            .mapToLong(axis -> reduced.test(axis) ? 1 : sizes[axis])
            .toArray());
  }

  private static ValueInfo inverse(Decomposition d) {
    long[] order = d.call().integers(0);
    long[] inverse = new long[order.length];
    for (int i = 0; i < order.length; i++) {
      inverse[d.call().axis(order[i], order.length)] = i;
    }
    return d.op("Cast", Attributes.of("to", d.in(0).type().ordinal()), d.list(inverse));
  }

  private static ValueInfo range(Decomposition d) {
    DataType type = d.outputType();
    if (d.inputCount() == 3) {
      return d.op("Cast", Attributes.of("to", type.ordinal()), d.op("Range", d.inputs()));
    }
    if (d.inputCount() > 0 || d.node().reals().size() != 3 || d.real(2, 0) == 0) {
      throw d.unsupported("does not give its start, limit and step");
    }
    return d.op(
        "Range",
        d.scalar(type, d.real(0, 0)),
        d.scalar(type, d.real(1, 0)),
        d.scalar(type, d.real(2, 0)));
  }

  /** A constant whose contents are not worked out. */
  private static ValueInfo opaqueConstant(Decomposition d, long... sizes) {
    return d.filled(d.outputType(), 0, sizes).withoutContents();
  }

  /** Rows, columns, then any batch axes. */
  private static ValueInfo eye(Decomposition d) {
    long[] sizes =
        d.inputCount() == 0
            ? d.integersFrom(0)
            : IntStream.range(0, d.inputCount())
                .mapToObj(d.call()::integers)
                .flatMapToLong(Arrays::stream)
                .toArray();
    Shape batch = Shape.of(sizes).axes(Math.min(2, sizes.length), sizes.length);
    return opaqueConstant(
        d, batch.followedBy(Shape.of(sizes[0], sizes[Math.min(1, sizes.length - 1)])).sizes());
  }

  private static ValueInfo mask(Decomposition d) {
    if (d.inputCount() == 1 && d.node().integers().size() != 1) {
      throw d.unsupported("is as wide as the data decide");
    }
    return d.op("OneHot", d.in(0), d.list(d.inputOrArguments(1)), d.filled(d.outputType(), 0, 2));
  }
}
