package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Operators that make, move or pick values, and those that ask for shapes. */
final class Layouts {
  private Layouts() {}

  static @Nullable List<Value> translate(Spell s) {
    int outputs = s.call().outputCount();
    return switch (s.operator()) {
      case "split" -> split(s);
      case "split_v" ->
          s.ops(
              "Split",
              With.of("axis", s.count() > 2 ? s.call().integer(2) : s.integer(0, 0)),
              outputs,
              s.in(0),
              s.in(1));
      case "meshgrid" -> grids(s);
      case "unstack" ->
          s.ops("Split", With.of("axis", s.integer(0)), outputs, s.in(0)).stream()
              .map(part -> s.view(part, s.in(0).shape().without(s.axis(s.integer(0)))))
              .toList();
      default -> {
        Value result = moved(s);
        result = result != null ? result : made(s);
        yield result == null ? null : List.of(result);
      }
    };
  }

  private static @Nullable Value moved(Spell s) {
    return switch (s.operator()) {
      case "reshape" -> reshape(s);
      case "permute", "transpose" ->
          s.op(
              "Transpose",
              With.of("perm", Arrays.stream(s.listed(1)).map(s::axis).toArray()),
              s.in(0));
      case "expand_dims" -> s.op("Unsqueeze", s.in(0), s.list(s.listed(1)));
      case "squeeze" ->
          s.listed(1).length == 0
              ? s.op("Squeeze", s.in(0))
              : s.op("Squeeze", s.in(0), s.list(s.listed(1)));
      case "flatten" ->
          join(s, 0, Arrays.stream(s.inputs()).map(part -> s.view(part, part.shape().count())));
      case "concat" -> concat(s);
      case "stack" ->
          join(
              s,
              s.integer(0, 0),
              Arrays.stream(s.inputs())
                  .map(part -> s.op("Unsqueeze", part, s.list(s.integer(0, 0)))));
      case "slice" -> Slices.slice(s);
      case "strided_slice" -> Slices.strided(s);
      case "gather" ->
          s.op(
              "Gather",
              With.of("axis", s.count() > 2 ? s.call().integer(2) : s.integer(0, 0)),
              s.in(0),
              s.count() > 1 ? s.in(1) : s.list(s.integersFrom(1)));
      case "embedding_lookup" -> lookUp(s);
      case "gather_nd" -> s.op("GatherND", s.in(0), s.in(1));
      case "scatter_add",
          "scatter_sub",
          "scatter_mul",
          "scatter_div",
          "scatter_max",
          "scatter_min",
          "scatter_update" ->
          scatter(s, s.in(0), s.in(1), s.in(2));
      case "tile" -> s.op("Tile", s.in(0), s.list(s.listed(1)));
      case "broadcast_to" -> s.op("Expand", s.in(0), s.in(1));
      case "reverse", "reverse_sequence" -> s.standIn("ReverseSequence", s.in(0));
      case "triu", "matrix_band_part" -> s.op("Trilu", s.in(0));
      case "matrix_set_diag" -> s.copy(s.in(0), s.in(0).shape());
      case "diag" -> s.copy(s.in(0), s.in(0).shape().followedBy(s.in(0).shape()));
      case "diag_part" ->
          s.view(
              diagonal(s, s.in(0).shape().count(0, s.in(0).shape().rank() / 2)),
              s.in(0).shape().axes(0, s.in(0).shape().rank() / 2));
      case "pad" -> pad(s);
      default -> null;
    };
  }

  private static @Nullable Value made(Spell s) {
    return switch (s.operator()) {
      case "shape_of" -> s.op("Shape", s.in(0));
      case "size" -> s.op("Size", s.in(0));
      case "size_at" ->
          s.op("Gather", s.op("Shape", s.in(0)), s.scalar(DataType.INT64, s.axis(s.integer(0))));
      case "rank" -> s.scalar(DataType.INT32, s.in(0).shape().rank());
      case "evaluate_reduction_shape" -> reducedShape(s);
      case "invert_permutation" -> inverse(s);
      case "zeroslike" -> s.filled(s.outputType(), 0, s.in(0).shape().sizes());
      case "ones_as" -> s.filled(s.outputType(), 1, s.in(0).shape().sizes());
      case "fill" ->
          s.count() > 1
              ? s.op("Expand", s.in(1), s.in(0))
              : s.filled(s.outputType(), s.real(0, 0), s.call().integers(0));
      case "create" -> s.filled(s.outputType(), 0, s.call().integers(0));
      case "range" -> range(s);
      case "lin_space" -> pattern(s, s.count() > 2 ? s.call().integer(2) : s.integer(0));
      case "tri" -> pattern(s, s.integer(0), s.integer(1));
      case "eye" -> eye(s);
      case "onehot" ->
          s.op(
              "OneHot",
              With.of("axis", s.integer(0)),
              s.in(0),
              s.list(s.count() > 1 ? s.call().integer(1) : s.integer(1)),
              s.filled(s.outputType(), 0, 2));
      case "sequence_mask" -> mask(s);
      default -> null;
    };
  }

  /** The first integer argument may be the order, as the negative of 'c' or 'f'. */
  private static Value reshape(Spell s) {
    long first = s.integer(0, 0);
    boolean ordered = first == -'c' || first == -'f';
    Value sizes = s.count() > 1 ? s.in(1) : s.list(s.integersFrom(ordered ? 1 : 0));
    Value result =
        s.op(
            "Reshape",
            With.of("allowzero", 1),
            first == -'f' ? s.in(0).withoutContents() : s.in(0),
            sizes);
    return first == -'f' && result.shape().rank() > 1 ? s.copy(result, result.shape()) : result;
  }

  /** With the first flag, the axis is the last input. */
  private static Value concat(Spell s) {
    Value[] parts = s.flag(0) ? s.inputs(0, s.count() - 1) : s.inputs();
    long axis = s.flag(0) ? s.call().integer(s.count() - 1) : s.integer(0);
    return join(
        s,
        axis,
        Arrays.stream(parts).map(part -> part.shape().rank() == 0 ? s.view(part, 1) : part));
  }

  private static Value join(Spell s, long axis, Stream<Value> parts) {
    return s.op("Concat", With.of("axis", axis), parts.toArray(Value[]::new));
  }

  /** With two inputs, the scalar one is the axis. */
  private static List<Value> split(Spell s) {
    int data = s.count() > 1 && s.in(0).shape().rank() == 0 ? 1 : 0;
    long axis = s.count() > 1 ? s.call().integer(1 - data) : s.integer(1, 0);
    return s.ops("Split", With.of("axis", axis), s.call().outputCount(), s.in(data));
  }

  /** Cartesian indexing, the default, exchanges the first two axes. */
  private static List<Value> grids(Spell s) {
    Shape sizes =
        Shape.of(Arrays.stream(s.inputs()).mapToLong(input -> input.shape().count()).toArray());
    Shape grid =
        s.integer(0, 1) != 0 && sizes.rank() > 1
            ? sizes.with(0, sizes.size(1)).with(1, sizes.size(0))
            : sizes;
    return Arrays.stream(s.inputs()).map(input -> s.copy(input, grid)).toList();
  }

  private static Value lookUp(Spell s) {
    if (s.count() != 2 || s.in(1).shape().rank() != 1) {
      throw s.unsupported("is supported only with one table and a vector of indices");
    }
    return s.op("Gather", s.in(0), s.in(1));
  }

  static Value scatter(Spell s, Value table, Value rows, Value updates) {
    return s.standIn(
        "ScatterND", table, s.view(rows, rows.shape().followedBy(Shape.of(1))), updates);
  }

  /** Reads so many single values of the first input. */
  static Value diagonal(Spell s, long count) {
    return s.standIn(
        "GatherElements",
        s.view(s.in(0), s.in(0).shape().count()),
        s.filled(DataType.INT32, 0, count));
  }

  /** SameDiff lists each axis's two edges together; ONNX lists all the near ones first. */
  private static Value pad(Spell s) {
    long[] pairs = s.call().integers(1);
    int rank = pairs.length / 2;
    long[] edges = new long[2 * rank];
    Arrays.setAll(edges, i -> pairs[2 * (i % rank) + i / rank]);
    return s.op("Pad", s.in(0).withoutContents(), s.list(edges));
  }

  private static Value reducedShape(Spell s) {
    long[] sizes = s.call().integers(0);
    Set<Integer> axes =
        Arrays.stream(s.call().integers(1))
            .filter(axis -> axis != Integer.MAX_VALUE)
            .mapToObj(axis -> s.call().axis(axis, sizes.length))
            .collect(Collectors.toSet());
    Predicate<Integer> reduced = axis -> axes.isEmpty() || axes.contains(axis);
    return s.list(
        IntStream.range(0, sizes.length)
            .filter(axis -> s.flag(0) || !reduced.test(axis))
            .mapToLong(axis -> reduced.test(axis) ? 1 : sizes[axis])
            .toArray());
  }

  private static Value inverse(Spell s) {
    long[] order = s.call().integers(0);
    long[] inverse = new long[order.length];
    for (int i = 0; i < order.length; i++) {
      inverse[s.call().axis(order[i], order.length)] = i;
    }
    return s.op("Cast", With.of("to", s.in(0).type().ordinal()), s.list(inverse));
  }

  private static Value range(Spell s) {
    DataType type = s.outputType();
    if (s.count() == 3) {
      return s.op("Cast", With.of("to", type.ordinal()), s.op("Range", s.inputs()));
    }
    if (s.count() > 0 || s.invocation().reals().size() != 3 || s.real(2, 0) == 0) {
      throw s.unsupported("does not give its start, limit and step");
    }
    return s.op(
        "Range",
        s.scalar(type, s.real(0, 0)),
        s.scalar(type, s.real(1, 0)),
        s.scalar(type, s.real(2, 0)));
  }

  /** A constant whose contents are not worked out. */
  private static Value pattern(Spell s, long... sizes) {
    return s.filled(s.outputType(), 0, sizes).withoutContents();
  }

  /** Rows, columns, then any batch axes. */
  private static Value eye(Spell s) {
    long[] sizes =
        s.count() == 0
            ? s.integersFrom(0)
            : IntStream.range(0, s.count())
                .mapToObj(s.call()::integers)
                .flatMapToLong(Arrays::stream)
                .toArray();
    Shape batch = Shape.of(sizes).axes(Math.min(2, sizes.length), sizes.length);
    return pattern(
        s, batch.followedBy(Shape.of(sizes[0], sizes[Math.min(1, sizes.length - 1)])).sizes());
  }

  private static Value mask(Spell s) {
    if (s.count() == 1 && s.invocation().integers().size() != 1) {
      throw s.unsupported("is as wide as the data decide");
    }
    return s.op("OneHot", s.in(0), s.list(s.listed(1)), s.filled(s.outputType(), 0, 2));
  }
}
