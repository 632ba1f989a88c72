package io.joulegraph.graph.internal.sizing;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.sizing.Routed.Choices;
import io.joulegraph.graph.internal.sizing.Routed.Marks;
import io.joulegraph.graph.internal.sizing.Routed.Mask;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The contents that small tensors would have under a premise: the tokens of each expert if routing
 * is even, or a count at its constant limit. They are folded beside the real contents, and used
 * only by a node that has no size without them.
 */
final class AssumedContents {
  /** {@code counted} holds the choices that the contents count. */
  record Assumed(Contents contents, Set<Premise> premises, Set<ExpertLoad> counted) {}

  /**
   * Operators whose output is at its largest when their inputs are, given that none is negative.
   */
  private static final Set<String> INCREASING =
      Set.of(
          "Identity",
          "Cast",
          "Reshape",
          "Squeeze",
          "Unsqueeze",
          "Concat",
          "Gather",
          "Add",
          "Mul",
          "Min",
          "Max");

  private static final int MAX_STORED_ELEMENTS = 1 << 22;

  private final Map<String, Assumed> tensors = new HashMap<>();
  private long storedElements;

  @Nullable Assumed of(@Nullable ValueInfo value) {
    return value == null || tensors.isEmpty() ? null : tensors.get(value.name());
  }

  boolean feeds(OpCall call) {
    return !tensors.isEmpty() && call.inputs().stream().anyMatch(input -> of(input) != null);
  }

  /** The call with the assumed contents in its inputs; the call itself if it has none. */
  OpCall substitute(OpCall call) {
    if (!feeds(call)) {
      return call;
    }
    List<@Nullable ValueInfo> inputs = new ArrayList<>();
    for (ValueInfo input : call.inputs()) {
      Assumed assumed = of(input);
      inputs.add(input == null || assumed == null ? input : input.withContents(assumed.contents));
    }
    return call.withInputs(inputs);
  }

  /** Notes an output of a node, given its contents under the premises of the node's inputs. */
  void follow(
      OpCall call,
      int index,
      ValueInfo output,
      @Nullable Contents folded,
      @Nullable Routed routed,
      @Nullable Routed source) {
    Assumed assumed = null;
    if (output.contents() == null
        && output.unknownBecause() == null
        && storedElements < MAX_STORED_ELEMENTS) {
      assumed = folded != null ? inherited(call, folded) : null;
      assumed = assumed != null ? assumed : counts(call, index, output, routed, source);
      assumed = assumed != null ? assumed : limit(call, output);
    }
    if (assumed != null) {
      storedElements += Math.min(output.shape().count(), TensorData.MAX_ELEMENTS);
      tensors.put(output.name(), assumed);
    } else if (!tensors.isEmpty()) {
      tensors.remove(output.name());
    }
  }

  private @Nullable Assumed inherited(OpCall call, Contents folded) {
    Set<Premise> premises = new LinkedHashSet<>();
    Set<ExpertLoad> counted = Collections.newSetFromMap(new IdentityHashMap<>());
    for (ValueInfo input : call.inputs()) {
      Assumed assumed = of(input);
      if (assumed != null) {
        premises.addAll(assumed.premises);
        counted.addAll(assumed.counted);
      }
    }
    boolean holds = premises.stream().allMatch(Router.class::isInstance) || increases(call);
    return holds ? new Assumed(folded, premises, counted) : null;
  }

  private boolean increases(OpCall call) {
    boolean product = call.operator().equals("Mul");
    return INCREASING.contains(call.operator())
        && !(call.operator().equals("Gather") && of(call.input(1)) != null)
        && !(product && call.inputs().stream().anyMatch(AssumedContents::hasNegative));
  }

  private static boolean hasNegative(@Nullable ValueInfo value) {
    TensorData values = value == null ? null : value.tensor().values();
    return values != null && IntStream.range(0, values.count()).anyMatch(i -> values.real(i) < 0);
  }

  private static @Nullable Assumed counts(
      OpCall call, int index, ValueInfo output, @Nullable Routed routed, @Nullable Routed source) {
    if (routed instanceof Mask mask
        && (mask.marks() == Marks.COUNTS || mask.marks() == Marks.ONES)) {
      Contents counts = mask.load().counts();
      return counts == null
          ? null
          : new Assumed(counts, Set.of(mask.load().router()), Set.of(mask.load()));
    }
    if (source instanceof Choices choices && call.operator().equals("Unique") && index % 3 == 0) {
      List<ExpertLoad.Share> busy = choices.load().busyExperts();
      Contents contents =
          Contents.tabulate(
              busy.size(), i -> index == 0 ? busy.get(i).expert() : busy.get(i).count());
      return contents == null || !output.shape().equals(Shape.of(busy.size()))
          ? null
          : new Assumed(contents, Set.of(choices.load().router()), Set.of(choices.load()));
    }
    /* Exporters find the number of bins from the highest choice. */
    if (source instanceof Choices choices
        && call.operator().equals("ReduceMax")
        && output.shape().count() == 1) {
      Router router = choices.load().router();
      return new Assumed(Contents.ofIntegers(router.experts() - 1), Set.of(router), Set.of());
    }
    return null;
  }

  /** One number from data that Min or Clip holds below a constant. */
  private static @Nullable Assumed limit(OpCall call, ValueInfo output) {
    int first =
        switch (call.operator()) {
          case "Min" -> 0;
          case "Clip" -> 2;
          default -> call.inputs().size();
        };
    for (int input = first; input < call.inputs().size(); input++) {
      ValueInfo bound = call.inputs().get(input);
      Contents most = bound == null ? null : bound.contents();
      if (most != null
          && output.shape().count() == 1
          && most.integer(0) > 0
          && most.integer(0) < Integer.MAX_VALUE) {
        String sentence =
            "'%s' depends on data and is taken at its limit of %s; set it with %s."
                .formatted(
                    output.name(),
                    most.integer(0),
                    ErrorHints.option("--value", output.name(), "=N"));
        return new Assumed(most, Set.of(new Premise.Limit(sentence)), Set.of());
      }
    }
    return null;
  }
}
