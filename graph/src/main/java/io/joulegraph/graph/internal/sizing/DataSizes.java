package io.joulegraph.graph.internal.sizing;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.ResultShapes;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.UnknownShapeException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.shapes.DetectionShapes;
import io.joulegraph.graph.internal.sizing.Routed.Choices;
import io.joulegraph.graph.internal.sizing.Routed.Marks;
import io.joulegraph.graph.internal.sizing.Routed.Mask;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Sizes the results that depend on data, for one run of inference. */
public final class DataSizes {
  private final ResultShapes given;
  private final boolean assumes;
  private final ExpertRouting routing;
  private final AssumedContents assumed = new AssumedContents();
  private final SizeHints hints = new SizeHints();
  private final Set<Premise> used = new LinkedHashSet<>();

  /**
   * Starts a run.
   *
   * @param assumes whether a size may be assumed at all
   * @param notRouters the nodes that an earlier run found not to route
   */
  public DataSizes(ResultShapes given, boolean assumes, Set<String> notRouters) {
    this.given = given;
    this.assumes = assumes;
    this.routing = new ExpertRouting(notRouters);
  }

  public boolean assumedAny() {
    return !used.isEmpty();
  }

  /** The nodes that were taken for routers, and that the rest of the model shows not to be. */
  public Set<String> mistakenRouters() {
    Set<String> nodes = new HashSet<>();
    for (Premise premise : used) {
      if (premise instanceof Router router && !router.routes()) {
        nodes.add(router.node());
      }
    }
    return nodes;
  }

  /** Notes the outputs of a node, as they stand in the program. */
  public void follow(OpCall call, OpSchema schema, List<@Nullable ValueInfo> outputs) {
    OpCall supposed = assumed.substitute(call);
    List<ValueInfo> folded = !assumed.feeds(call) ? List.of() : tryInfer(supposed, schema);
    Routed source = call.has(0) ? routing.of(call.input(0)) : null;
    for (int index = 0; index < outputs.size(); index++) {
      ValueInfo output = outputs.get(index);
      if (output != null) {
        hints.follow(call, schema, index, output);
        Routed routed = routing.follow(supposed, index, output);
        boolean fits = index < folded.size() && folded.get(index).hasSameShape(output);
        assumed.follow(
            call, index, output, fits ? folded.get(index).contents() : null, routed, source);
      }
    }
  }

  private static List<ValueInfo> tryInfer(OpCall call, OpSchema schema) {
    try {
      return schema.infer(call);
    } catch (UnknownShapeException
        | ShapeMismatchException
        | ArithmeticException
        | IndexOutOfBoundsException unfit) {
      return List.of();
    }
  }

  /**
   * The outputs as the user sized them; empty if the user did not.
   *
   * @param names for each output, the name under which it has a size, if any
   */
  public List<ValueInfo> given(OpCall call, List<@Nullable String> names) {
    if (names.stream().allMatch(Objects::isNull)) {
      return List.of();
    }
    List<OpenShape> outputs = OpenShape.of(call);
    List<ValueInfo> results = new ArrayList<>();
    for (int index = 0; index < Math.min(outputs.size(), names.size()); index++) {
      String name = names.get(index);
      OpenShape output = outputs.get(index);
      if (name != null && (output.most() == null || !output.open().isEmpty())) {
        Shape shape = shapeGiven(call, name, output);
        if (call.operator().equals("TopK") || call.operator().equals("Unique")) {
          return withCount(call, shape.size(output.open().get(0)));
        }
        results.add(ValueInfo.of(output.type(), shape));
      } else if (output.most() != null && output.open().isEmpty()) {
        results.add(output.withCount(0));
      }
    }
    if (results.size() < names.size()) {
      throw new GraphException(
          call.title()
              + " cannot be sized by that --dim or --shapes; run without it to see the options that it needs");
    }
    requireConsistent(call, results);
    noteSelection(call);
    return results;
  }

  /** The outputs of a NonZero whose count the user gave by the file's name for it. */
  public List<ValueInfo> givenCount(OpCall call, String name, long count) {
    List<ValueInfo> results = withCount(call, count);
    requireAdmitted(call, name, OpenShape.of(call).get(0), results.get(0).shape());
    noteSelection(call);
    return results;
  }

  private Shape shapeGiven(OpCall call, String name, OpenShape output) {
    Shape shape = given.shape(name);
    Shape most = output.most();
    if (shape == null && most != null) {
      shape = most;
      for (int axis : output.open()) {
        Long size = given.size(name, axis, most.rank());
        shape = shape == null || size == null ? null : shape.with(axis, size);
      }
    }
    if (shape == null) {
      String option =
          output.open().size() == 1
              ? ErrorHints.option("--dim", name + "[" + output.open().get(0) + "]", "=N")
              : ErrorHints.option("--shapes", name, ":AxBxC");
      throw new GraphException(
          "the sizes given leave the shape of '" + name + "' open; give " + option);
    }
    requireAdmitted(call, name, output, shape);
    return shape;
  }

  private static void requireAdmitted(OpCall call, String name, OpenShape output, Shape shape) {
    if (!output.admits(shape)) {
      throw new GraphException(
          "%s gives '%s' the shape %s, which cannot be %s; change its --dim or --shapes"
              .formatted(call.title(), name, output, shape));
    }
  }

  /** What the inputs demand of the given shapes, beyond the size of each axis. */
  private static void requireConsistent(OpCall call, List<ValueInfo> results) {
    long count =
        results.stream().mapToLong(result -> result.shape().count()).reduce(0, Math::addExact);
    Shape from = call.shape(0);
    Shape to = results.get(0).shape();
    IntStream fromEnd = IntStream.rangeClosed(1, from.rank());
    boolean consistent =
        switch (call.operator()) {
          case "Reshape", "Split" -> count == from.count();
          case "Expand" ->
              fromEnd.allMatch(back -> from.size(-back) == 1 || from.size(-back) == to.size(-back));
          case "Tile" ->
              from.count() == 0 || fromEnd.allMatch(back -> to.size(-back) % from.size(-back) == 0);
          default -> true;
        };
    if (!consistent) {
      throw new GraphException(
          "%s cannot make %s of %s; change the --dim or --shapes of its result"
              .formatted(call.title(), to, from));
    }
  }

  /** The outputs of an operator that has one size which depends on data. */
  private static List<ValueInfo> withCount(OpCall call, long count) {
    return OpenShape.of(call).stream().map(output -> output.withCount(count)).toList();
  }

  /** The outputs under even routing, which is stated; empty if they do not follow from a router. */
  public List<ValueInfo> routed(OpCall call, OpSchema schema) {
    if (!assumes) {
      return List.of();
    }
    Routed source = noteSelection(call);
    if (source instanceof Mask mask && mask.marks() != Marks.COUNTS) {
      rely(call, mask.load().router());
      return withCount(call, mask.nonZeros());
    }
    if (call.operator().equals("Unique")
        && routing.of(call.input(0)) instanceof Choices choices
        && (!call.attributes().has("axis") || call.shape(0).rank() == 1)) {
      rely(call, choices.load().router());
      select(choices.load(), false);
      return withCount(call, choices.load().busyExperts().size());
    }
    return fromAssumedContents(call, schema, Router.class);
  }

  /** Tells the router whose tokens a NonZero or a Compress selects, and returns the mask. */
  private @Nullable Routed noteSelection(OpCall call) {
    if (!call.operator().equals("NonZero") && !call.operator().equals("Compress")) {
      return null;
    }
    Routed source = routing.of(call.input(SizeHints.sizeInputs(call).get(0)));
    if (source instanceof Mask mask) {
      select(mask.load(), mask.marks() == Marks.ZEROS);
    }
    return source;
  }

  private static void select(ExpertLoad load, boolean inverted) {
    load.shares().forEach(share -> load.router().select(share.expert(), inverted));
  }

  /** The outputs at the limit that a constant sets, which is stated; empty if none does. */
  public List<ValueInfo> atLimit(OpCall call, OpSchema schema, String output) {
    if (!assumes) {
      return List.of();
    }
    if (call.operator().equals("NonMaxSuppression") && SizeHints.hasLimit(call)) {
      long most = DetectionShapes.mostBoxes(call);
      rely(
          call,
          new Premise.Limit(
              "The number of boxes that %s keeps depends on data and is taken at its limit of %s; set it with %s."
                  .formatted(
                      call.title(), most, ErrorHints.option("--dim", output + "[0]", "=N"))));
      return withCount(call, most);
    }
    /* Elsewhere, as at the start of a slice, a larger number does not mean more work. */
    int growing =
        switch (call.operator()) {
          case "ConstantOfShape" -> 0;
          case "TopK", "Range", "Expand", "Tile", "Pad", "OneHot" -> 1;
          case "Slice" -> 2;
          case "Resize" -> 3;
          default -> call.inputs().size();
        };
    boolean grows =
        IntStream.range(0, call.inputs().size())
            .allMatch(input -> input == growing || assumed.of(call.inputs().get(input)) == null);
    List<ValueInfo> results = grows ? tryInfer(assumed.substitute(call), schema) : List.of();
    boolean empty = results.stream().allMatch(result -> result.shape().count() == 0);
    return empty ? List.of() : fromAssumedContents(call, schema, Premise.class);
  }

  private List<ValueInfo> fromAssumedContents(
      OpCall call, OpSchema schema, Class<? extends Premise> allowed) {
    List<AssumedContents.Assumed> inputs =
        call.inputs().stream().map(assumed::of).filter(Objects::nonNull).toList();
    List<Premise> premises = inputs.stream().flatMap(input -> input.premises().stream()).toList();
    if (premises.isEmpty() || !premises.stream().allMatch(allowed::isInstance)) {
      return List.of();
    }
    List<ValueInfo> results = tryInfer(assumed.substitute(call), schema);
    if (!results.isEmpty()) {
      premises.forEach(premise -> rely(call, premise));
      inputs.forEach(input -> input.counted().forEach(load -> select(load, false)));
    }
    return results.stream().map(ValueInfo::withoutContents).toList();
  }

  private void rely(OpCall call, Premise premise) {
    used.add(premise);
    call.assume().accept(premise.sentence());
  }

  /**
   * The options that would size a node whose shape rule gave up; empty if it needs none of its own.
   */
  public Optional<SizeOptions> options(OpCall call, String output, UnknownShapeException unknown) {
    return hints.options(call, output, unknown.missing());
  }

  /** The options that would give a tensor its contents. */
  public Optional<SizeOptions> options(ValueInfo missing) {
    return hints.options(missing);
  }
}
