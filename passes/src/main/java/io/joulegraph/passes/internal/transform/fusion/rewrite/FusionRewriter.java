package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.frontend.GraphEdit;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
import io.joulegraph.passes.internal.transform.fusion.KernelPart;
import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import io.joulegraph.passes.internal.transform.fusion.pattern.Replacement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Decides which patterns can be written as operators, and marks every other fusion as a group. */
final class FusionRewriter {
  private static final int MAX_VIEWS = 16;

  private final Model model;
  private final LoweredProgram unfused;
  private final Steps steps;
  private final MainGraphIndex graph;
  private final FreshNames names;
  private final ReplacementInserter inserter;
  private final OpsetUpgrade upgrade;
  private final OpsetUpgrade.Limit limit;
  private final ShapeProbes probes;
  private final ReplacementFinder bound;
  private final List<ReplacementFinder> probed;

  private record Accepted(Replacement replacement, String name) {}

  FusionRewriter(
      Model model,
      Bindings bindings,
      OperatorRegistry vocabulary,
      LoweredProgram unfused,
      int newestOpset) {
    Program program = unfused.program();
    Set<String> given = bindings.values().keySet();
    this.model = model;
    this.unfused = unfused;
    this.steps = Steps.of(program);
    this.graph = new MainGraphIndex(model.graph());
    this.names = new FreshNames(model);
    this.inserter = new ReplacementInserter(graph, names);
    this.upgrade = new OpsetUpgrade(model, program);
    this.limit = upgrade.limit(newestOpset);
    this.probes = new ShapeProbes(model, bindings, vocabulary, program);
    this.bound = new ReplacementFinder(graph, program, given);
    this.probed =
        probes.programs().stream()
            .map(probe -> new ReplacementFinder(graph, probe, given))
            .toList();
  }

  FusionRewrite rewrite(FusionPlanner.Selection selection) {
    List<Accepted> accepted = new ArrayList<>();
    List<FusionRewrite.Group> groups = new ArrayList<>();
    Map<String, Integer> rewritten = new TreeMap<>();
    Map<FusionRewrite.Refusal, Integer> refused = new LinkedHashMap<>();
    for (Fusion fusion : selection.chosen()) {
      boolean oneNode = false;
      for (KernelPart part : fusion.parts()) {
        PatternMatch match = part.match();
        if (match == null) {
          continue;
        }
        boolean costly = match.isSiblings() && selection.costlySplits().contains(match.anchor());
        Replacement replacement =
            costly
                ? Replacement.refused("a Split that copies would cost more than it saves")
                : replacement(match);
        String refusal = replacement.refusal();
        if (refusal == null) {
          Node anchor = graph.nodeOf(steps.get(match.anchor()).node()).orElseThrow();
          accepted.add(new Accepted(replacement, anchor.name()));
          rewritten.merge(match.name(), 1, Integer::sum);
          oneNode = fusion.parts().size() == 1 && !match.isSiblings();
        } else {
          refused.merge(new FusionRewrite.Refusal(match.name(), refusal), 1, Integer::sum);
        }
      }
      if (!oneNode) {
        groups.add(new FusionRewrite.Group(fusion.name(), ids(fusion)));
      }
    }
    return new FusionRewrite(edit(accepted), groups, rewritten, refused);
  }

  private Replacement replacement(PatternMatch match) {
    ReplacementFinder.Key key = ReplacementFinder.Key.of(match, steps);
    Replacement replacement = bound.of(key);
    if (replacement.refusal() != null) {
      return replacement;
    }
    if (replacement.opset() > limit.opset()) {
      return Replacement.refused(
          "it needs opset " + replacement.opset() + ", and " + limit.because());
    }
    if (!probes.ranksAreDeclared()) {
      return Replacement.refused("an input of the model may have any rank");
    }
    if (probed.stream().anyMatch(probe -> !probe.of(key).equals(replacement))) {
      return Replacement.refused("it holds only at some sizes");
    }
    if (replacement.reliesOnSizes() && !probes.unvaried().isEmpty()) {
      return Replacement.refused(
          "it could not be checked at other sizes of " + probes.unvaried().iterator().next());
    }
    return inserter.canInsert(replacement)
        ? replacement
        : Replacement.refused("the file makes one of its inputs too late");
  }

  private GraphEdit edit(List<Accepted> accepted) {

    int opset = model.opsets().getOrDefault("", 0);
    accepted.sort(Comparator.comparingInt(each -> inserter.position(each.replacement())));
    for (Accepted each : accepted) {
      inserter.add(each.replacement(), each.name());
      opset = Math.max(opset, each.replacement().opset());
    }
    Map<Integer, List<Node>> replacements = upgrade.to(opset, names);
    replacements.putAll(inserter.replacements());
    return new GraphEdit(opset, replacements);
  }

  /** With the views between its steps, so that the group is connected. */
  private Set<Integer> ids(Fusion fusion) {
    Set<Integer> members = new HashSet<>(fusion.members());
    Set<Integer> all = new HashSet<>(members);
    for (int member : members) {
      for (Tensor input : steps.get(member).inputs()) {
        List<Integer> views = new ArrayList<>();
        OptionalInt before = steps.producer(input);
        while (before.isPresent()
            && !members.contains(before.getAsInt())
            && isView(before.getAsInt())
            && views.size() < MAX_VIEWS) {
          views.add(before.getAsInt());
          before = steps.producer(steps.get(before.getAsInt()).input(0));
        }
        if (before.isPresent() && members.contains(before.getAsInt())) {
          all.addAll(views);
        }
      }
    }
    return all.stream()
        .map(step -> steps.get(step).node().origin())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private boolean isView(int step) {
    return unfused.steps().get(step).lowering() instanceof Lowering.Free
        && !steps.get(step).isConstant()
        && steps.get(step).inputCount() > 0;
  }
}
