package io.joulegraph.graph.internal.sizing;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.fold.ReductionFolds;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.sizing.Routed.Choices;
import io.joulegraph.graph.internal.sizing.Routed.Coordinates;
import io.joulegraph.graph.internal.sizing.Routed.Marks;
import io.joulegraph.graph.internal.sizing.Routed.Mask;
import io.joulegraph.graph.internal.sizing.Routed.Order;
import io.joulegraph.graph.internal.sizing.Routed.Places;
import io.joulegraph.graph.internal.sizing.Routed.Room;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Carries a router's choices through one operator. A rule gives null where it cannot tell what its
 * output holds, and the sizes behind it then stay unknown.
 *
 * @param routed what each input holds, if it follows from a router
 * @param shape that of the output
 */
record RoutingRules(OpCall call, IntFunction<@Nullable Routed> routed, Shape shape) {
  @Nullable Routed output(int index) {
    return switch (call.operator()) {
      case "Identity", "Cast", "CastLike", "Reshape", "Flatten", "Squeeze", "Unsqueeze" ->
          moved(load -> load);
      case "Transpose" -> moved(this::transpose);
      case "Expand", "Tile" -> repeat();
      case "Slice" -> moved(this::slice);
      case "Split" -> moved(load -> split(load, index));
      case "Gather", "GatherElements", "GatherND" -> gather();
      case "TopK" -> sort(index);
      case "OneHot" -> oneHot();
      case "Concat" -> coordinates();
      case "Scatter", "ScatterElements", "ScatterND" -> scatter();
      case "Equal", "Less", "LessOrEqual", "Greater", "GreaterOrEqual" -> compare();
      case "Not" -> input(0) instanceof Mask mask ? tested(mask, true, false) : null;
      case "Mul", "And" -> either(product(0, 1), product(1, 0));
      case "Div" -> weighted(0);
      case "Where" -> where();
      case "ReduceSum", "ReduceMax" -> reduce();
      case "CumSum" -> places();
      case "Add" -> either(union(), shift());
      case "Sub" -> shift();
      case "Or", "Max", "Sum" -> union();
      default -> null;
    };
  }

  private @Nullable Routed input(int index) {
    return routed.apply(index);
  }

  private static @Nullable Routed either(@Nullable Routed one, @Nullable Routed other) {
    return one != null ? one : other;
  }

  /** The value of an input whose elements are known to be one and the same integer. */
  private @Nullable Long uniform(int input) {
    Contents contents = call.input(input).contents();
    Contents ramp = contents == null ? null : contents.asRamp();
    return ramp == null || ramp.step() != 0 ? null : ramp.start();
  }

  private boolean holds(int input, long value) {
    return Objects.equals(uniform(input), value);
  }

  private @Nullable Routed moved(Function<ExpertLoad, @Nullable ExpertLoad> move) {
    Routed source = input(0);
    if (source == null || source instanceof Coordinates) {
      return call.shape(0).equals(shape) && call.operator().equals("Cast") ? source : null;
    }
    ExpertLoad load = move.apply(source.load());
    return load == null || load.shape().count() != shape.count()
        ? null
        : source.with(load.reshaped(shape));
  }

  private ExpertLoad transpose(ExpertLoad load) {
    long[] order = call.integers("perm");
    int[] target = new int[shape.rank()];
    for (int axis = 0; axis < target.length; axis++) {
      target[order.length == 0 ? target.length - 1 - axis : call.axis(order[axis], target.length)] =
          axis;
    }
    return load.moved(shape, axis -> target[axis]);
  }

  /** A mask may be broadcast, as over the width of the tokens that it selects. */
  private @Nullable Routed repeat() {
    Shape from = call.shape(0);
    int added = shape.rank() - from.rank();
    boolean broadcasts =
        IntStream.range(0, from.rank())
            .allMatch(axis -> from.size(axis) == 1 || from.size(axis) == shape.size(axis + added));
    return broadcasts && (from.count() == shape.count() || input(0) instanceof Mask)
        ? moved(load -> load.broadcast(shape))
        : null;
  }

  private @Nullable ExpertLoad slice(ExpertLoad whole) {
    if (Arrays.stream(call.integers("steps", 4)).anyMatch(step -> step != 1)) {
      return null;
    }
    long[] starts = call.integers("starts", 1);
    long[] axes = call.integers("axes", 3);
    ExpertLoad load = whole;
    for (int i = 0; load != null && i < starts.length; i++) {
      int axis = call.axis(axes.length == 0 ? i : axes[i], shape.rank());
      long start = starts[i] < 0 ? Math.max(0, starts[i] + whole.shape().size(axis)) : starts[i];
      load = load.sliced(axis, start, shape.size(axis));
    }
    return load;
  }

  private @Nullable ExpertLoad split(ExpertLoad load, int part) {
    int axis = call.axisOr(0);
    long[] lengths = call.integers("split", 1);
    long even = -Math.floorDiv(-load.shape().size(axis), call.outputCount());
    long start = lengths.length == 0 ? part * even : Arrays.stream(lengths, 0, part).sum();
    return load.sliced(axis, start, shape.size(axis));
  }

  private @Nullable Routed gather() {
    if (input(1) instanceof Order && input(0) instanceof Choices choices) {
      boolean all =
          call.shape(1).count() == shape.count() && call.shape(0).equals(Shape.of(shape.count()));
      return all ? new Choices(choices.load().shuffled(shape)) : null;
    }
    if (!call.operator().equals("Gather")) {
      return null;
    }
    if (input(1) instanceof Choices choices) {
      return call.axisOr(0) == 0 && isIdentityMatrix() ? oneHot(choices, shape.rank() - 1) : null;
    }
    int axis = call.axisOr(0);
    return moved(
        load -> {
          long[] places = call.integers(1);
          long size = load.shape().size(axis);
          long start = places[0] < 0 ? places[0] + size : places[0];
          boolean run = IntStream.range(0, places.length).allMatch(i -> places[i] == places[0] + i);
          return run && start >= 0 && start + places.length <= size
              ? load.sliced(axis, start, places.length)
              : null;
        });
  }

  private boolean isIdentityMatrix() {
    Contents table = call.contents(0);
    long side = call.shape(0).size(0);
    return table.dense() != null
        && call.shape(0).equals(Shape.of(side, side))
        && LongStream.range(0, side * side)
            .allMatch(i -> table.real(i) == (i % (side + 1) == 0 ? 1 : 0));
  }

  private @Nullable Routed sort(int output) {
    if (!(input(0) instanceof Choices choices) || !call.shape(0).equals(shape)) {
      return null;
    }
    ExpertLoad load = choices.load().shuffled(shape);
    return output == 0 ? new Choices(load) : new Order(load);
  }

  private @Nullable Routed oneHot() {
    Contents offAndOn = call.contents(2);
    if (!(input(0) instanceof Choices choices) || offAndOn.real(0) != 0 || offAndOn.real(1) <= 0) {
      return null;
    }
    Mask mask = oneHot(choices, call.axis(call.attributes().integer("axis", -1), shape.rank()));
    return offAndOn.real(1) == 1 ? mask : new Mask(mask.load(), Marks.WEIGHTS);
  }

  private Mask oneHot(Choices choices, int axis) {
    return new Mask(
        choices.load().reshaped(shape.with(axis, 1)).oneHot(axis, shape.size(axis)), Marks.ONES);
  }

  private @Nullable Routed coordinates() {
    boolean columns =
        call.axisOr(0) == shape.rank() - 1
            && IntStream.range(0, call.inputs().size()).allMatch(i -> call.shape(i).size(-1) == 1);
    for (int column = 0; columns && column < call.inputs().size(); column++) {
      if (input(column) instanceof Choices choices) {
        return new Coordinates(choices.load(), column);
      }
    }
    return null;
  }

  /** Ones or weights written into zeros at the chosen experts, or ones added up there. */
  private @Nullable Routed scatter() {
    Routed indices = input(1);
    boolean elements = !call.operator().equals("ScatterND");
    ExpertLoad load;
    boolean apart;
    if (elements && indices instanceof Choices choices) {
      int axis = call.axisOr(0);
      load = choices.load().oneHot(axis, shape.size(axis));
      apart = choices.load().tracks(axis);
    } else if (!elements && indices instanceof Choices choices && call.shape(1).size(-1) == 1) {
      load = choices.load().shuffled(Shape.of(1)).oneHot(0, shape.size(0));
      apart = false;
    } else if (!elements
        && indices instanceof Coordinates at
        && call.shape(1).size(-1) == shape.rank()) {
      load =
          at.load()
              .shuffled(shape.with(at.column(), 1))
              .oneHot(at.column(), shape.size(at.column()));
      /* The other columns are taken to name the token. */
      apart =
          shape.count() / shape.size(at.column()) * slots(at.load()) == at.load().shape().count();
    } else {
      return null;
    }
    if (!holds(0, 0) || !load.shape().equals(shape)) {
      return null;
    }
    String reduction = call.attributes().text("reduction", "none");
    if (!apart) {
      return holds(2, 1) && reduction.equals("add") ? new Mask(load, Marks.COUNTS) : null;
    }
    if (!reduction.equals("none") && !reduction.equals("add")) {
      return null;
    }
    return holds(2, 1)
        ? new Mask(load, Marks.ONES)
        : areWeights(2) ? new Mask(load, Marks.WEIGHTS) : null;
  }

  private static long slots(ExpertLoad load) {
    return load.tracked().stream().mapToLong(ExpertLoad.Axis::size).reduce(1, (a, b) -> a * b);
  }

  /** Real numbers from data are taken for the router's weights, which are above zero. */
  private boolean areWeights(int input) {
    return call.type(input).isFloating() && call.input(input).contents() == null;
  }

  private @Nullable Routed compare() {
    int side = input(0) != null ? 0 : 1;
    Routed source = input(side);
    if (source instanceof Choices choices) {
      return call.operator().equals("Equal") ? matches(choices, 1 - side) : null;
    }
    Contents known = call.shape(1 - side).count() == 1 ? call.input(1 - side).contents() : null;
    if (source == null || known == null) {
      return null;
    }
    double other = known.real(0);
    DoublePredicate test = value -> passes(Math.signum(side == 0 ? value - other : other - value));
    if (source instanceof Mask mask && (mask.marks() != Marks.WEIGHTS || other == 0)) {
      return tested(
          new Mask(mask.load().reshaped(shape), mask.marks()), test.test(0), test.test(1));
    }
    if (source instanceof Places places && test.test(other - 1) && !test.test(other + 1)) {
      long last =
          (long)
              Math.min(test.test(Math.floor(other)) ? Math.floor(other) : other - 1, shape.count());
      long room = Math.multiplyExact(Math.max(0, last - places.first() + 1), places.queues());
      return new Room(places.load().reshaped(shape).withCounts(count -> Math.min(count, room)));
    }
    return null;
  }

  private boolean passes(double sign) {
    return sign == 0
        ? call.operator().endsWith("Equal")
        : call.operator().startsWith(sign < 0 ? "Less" : "Greater");
  }

  /** The mask after a test, given by what it says of zero and of one. */
  private static @Nullable Mask tested(Mask mask, boolean ofZero, boolean ofOne) {
    if (ofZero == ofOne || mask.marks() == Marks.COUNTS) {
      return null;
    }
    return new Mask(
        mask.load(), ofZero == (mask.marks() == Marks.ZEROS) ? Marks.ONES : Marks.ZEROS);
  }

  /** Choices compared with one expert, or with all of them along an axis of their own. */
  private @Nullable Routed matches(Choices choices, int other) {
    Long expert = uniform(other);
    if (expert != null) {
      return expert >= 0 && expert < choices.load().router().experts()
          ? new Mask(choices.load().only(expert).broadcast(shape), Marks.ONES)
          : null;
    }
    Contents experts = call.contents(other);
    Shape row = call.shape(other);
    for (int axis = shape.rank() - row.rank(); axis < shape.rank(); axis++) {
      if (row.size(axis - shape.rank()) == row.count()
          && choices.load().shape().count() * row.count() == shape.count()
          && LongStream.range(0, Math.min(row.count(), TensorData.MAX_ELEMENTS))
              .allMatch(i -> experts.real(i) == (double) i)) {
        return oneHot(choices, axis);
      }
    }
    return null;
  }

  private @Nullable Routed product(int input, int other) {
    if (input(other) instanceof Mask mask
        && mask.marks() == Marks.ONES
        && input(input) instanceof Places places) {
      return mask.load().equals(places.load()) ? places : null;
    }
    if (input(input) instanceof Mask mask
        && mask.marks() == Marks.ONES
        && input(other) instanceof Room room) {
      boolean same = mask.load().withCounts(count -> 0).equals(room.load().withCounts(count -> 0));
      return same ? mask.with(room.load()) : null;
    }
    return input(other) == null && areWeights(other) ? weighted(input) : null;
  }

  private @Nullable Routed weighted(int input) {
    return input(input) instanceof Mask mask
            && (mask.marks() == Marks.ONES || mask.marks() == Marks.WEIGHTS)
        ? new Mask(mask.load().broadcast(shape), Marks.WEIGHTS)
        : null;
  }

  /** A condition that picks ones or weights at the choices, and zeros elsewhere. */
  private @Nullable Routed where() {
    if (!(input(0) instanceof Mask mask) || mask.marks() == Marks.COUNTS) {
      return null;
    }
    int chosen = mask.marks() == Marks.ZEROS ? 2 : 1;
    return holds(3 - chosen, 0) && (holds(chosen, 1) || areWeights(chosen))
        ? new Mask(mask.load().broadcast(shape), holds(chosen, 1) ? Marks.ONES : Marks.WEIGHTS)
        : null;
  }

  private @Nullable Routed reduce() {
    if (!(input(0) instanceof Mask mask) || mask.marks() == Marks.ZEROS) {
      return null;
    }
    boolean[] reduced = ReductionFolds.reducedAxes(call, call.integers("axes", 1));
    long[] sizes = call.shape(0).sizes();
    Arrays.setAll(sizes, axis -> reduced[axis] ? 1 : sizes[axis]);
    ExpertLoad load =
        mask.load().moved(Shape.of(sizes), axis -> reduced[axis] ? -1 : axis).reshaped(shape);
    /* A token chooses an expert at most once, so a sum over its slots keeps the choices apart. */
    boolean apart =
        mask.marks() != Marks.COUNTS
            && IntStream.range(0, sizes.length)
                .allMatch(axis -> !reduced[axis] || mask.load().tracks(axis))
            && !load.mixesExperts();
    if (apart) {
      return mask.with(load);
    }
    return call.operator().equals("ReduceSum") && mask.marks() != Marks.WEIGHTS
        ? new Mask(load, Marks.COUNTS)
        : null;
  }

  private @Nullable Routed places() {
    int along = call.axis(call.integer(1), shape.rank());
    if (!(input(0) instanceof Mask mask)
        || mask.marks() != Marks.ONES
        || mask.load().tracked().contains(ExpertLoad.Axis.of(shape, along))) {
      return null;
    }
    long queues = 1;
    for (int axis = 0; axis < shape.rank(); axis++) {
      queues *= axis == along || mask.load().tracks(axis) ? 1 : shape.size(axis);
    }
    return new Places(mask.load(), queues, call.flag("exclusive") ? 0 : 1);
  }

  /** The masks of several slots in one. PyTorch also broadcasts a lone index through a Max. */
  private @Nullable Routed union() {
    Routed all = input(0);
    for (int input = 1; input < call.inputs().size(); input++) {
      if (!(all instanceof Mask one
          && input(input) instanceof Mask other
          && one.marks() == other.marks()
          && (one.marks() == Marks.ONES || one.marks() == Marks.WEIGHTS))) {
        return null;
      }
      ExpertLoad both = one.load().union(other.load());
      all = both == null ? null : one.with(both);
    }
    return all;
  }

  private @Nullable Routed shift() {
    Long by = uniform(1);
    return input(0) instanceof Places places && by != null && call.shape(0).equals(shape)
        ? new Places(
            places.load(),
            places.queues(),
            call.operator().equals("Add") ? places.first() + by : places.first() - by)
        : null;
  }
}
