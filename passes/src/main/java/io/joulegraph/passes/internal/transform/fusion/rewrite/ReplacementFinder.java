package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.transform.fusion.pattern.FusionPatterns;
import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import io.joulegraph.passes.internal.transform.fusion.pattern.Replacement;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Matches patterns in one program, in its own types, and gives their replacements with the file's
 * value names.
 */
final class ReplacementFinder {
  private static final Set<OpKind> DATA_MOVEMENT =
      EnumSet.of(OpKind.VIEW, OpKind.TRANSPOSE, OpKind.COPY, OpKind.CAST);

  private final MainGraphIndex graph;
  private final Steps steps;
  private final Map<Key, PatternMatch> matches = new HashMap<>();
  private final Map<String, String> fileNames = new HashMap<>();

  /** What a caller can change: inputs, the initializers listed as such, and all that follows. */
  private final Set<String> variable;

  /** A pattern by the ids of its nodes, which are the same at all sizes. */
  record Key(String name, List<Integer> ids) {
    static Key of(PatternMatch match, Steps steps) {
      Stream<Step> members = match.members().stream().map(steps::get);
      return new Key(match.name(), members.map(member -> member.node().origin()).toList());
    }
  }

  ReplacementFinder(MainGraphIndex graph, Program program, Set<String> givenValues) {
    this.graph = graph;
    this.steps = Steps.of(program);
    FusionPatterns.in(steps).forEach(match -> matches.put(Key.of(match, steps), match));
    variable = new HashSet<>(graph.inputs());
    variable.addAll(givenValues);
    for (Step step : steps.list()) {
      Optional<Node> node = graph.nodeOf(step.node());
      if (node.isPresent()) {
        name(step.node().inputs(), node.get().inputs());
        name(step.node().outputs(), node.get().outputs());
      }
      if (step.readsData()
          && step.inputs().stream().map(Tensor::name).anyMatch(variable::contains)) {
        step.outputs().forEach(output -> variable.add(output.name()));
      }
    }
  }

  private void name(List<@Nullable Tensor> tensors, List<String> names) {
    for (int i = 0; i < Math.min(tensors.size(), names.size()); i++) {
      Tensor tensor = tensors.get(i);
      if (tensor != null) {
        fileNames.putIfAbsent(tensor.name(), names.get(i));
      }
    }
  }

  Replacement of(Key key) {
    PatternMatch match = matches.get(key);
    if (match == null) {
      return Replacement.refused("it holds only at some sizes or in other types");
    }
    List<Step> members = match.members().stream().map(steps::get).toList();
    if (members.stream().anyMatch(member -> graph.nodeOf(member.node()).isEmpty())) {
      return Replacement.refused("it lies in a function, a branch or a loop");
    }
    Replacement replacement = match.replacement();
    if (replacement.refusal() != null) {
      return replacement;
    }
    Set<String> read =
        replacement.nodes().stream()
            .flatMap(node -> node.inputs().stream())
            .collect(Collectors.toSet());
    if (members.stream()
        .flatMap(member -> member.inputs().stream())
        .anyMatch(
            input ->
                input.values() != null
                    && variable.contains(input.name())
                    && !read.contains(input.name()))) {
      return Replacement.refused("one of its constants is an input that a caller may set");
    }
    if (hasOutsideReader(match, members, key.ids())) {
      return Replacement.refused("another node reads a value inside it, or that value's shape");
    }
    List<Node> nodes = replacement.nodes().stream().map(this::inFile).toList();
    return new Replacement(nodes, replacement.opset(), replacement.reliesOnSizes(), null);
  }

  private Node inFile(Node node) {
    return node.withOperands(inFile(node.inputs()), inFile(node.outputs()));
  }

  /** A rearranged input may stay for its other readers, but arithmetic would be done twice. */
  private boolean hasOutsideReader(PatternMatch match, List<Step> members, List<Integer> ids) {
    Set<String> computed = new HashSet<>();
    for (Step member : members) {
      Node node = graph.nodeOf(member.node()).orElseThrow();
      if (!DATA_MOVEMENT.contains(member.kind())
          || node.inputs().stream().anyMatch(computed::contains)) {
        node.outputs().stream().filter(output -> !output.isEmpty()).forEach(computed::add);
      }
    }
    match.fused().outputs().forEach(output -> computed.remove(fileNames.get(output.name())));
    return !computed.stream().allMatch(name -> graph.isReadOnlyBy(name, ids));
  }

  private List<String> inFile(List<String> names) {
    return names.stream().map(name -> fileNames.getOrDefault(name, name)).toList();
  }
}
