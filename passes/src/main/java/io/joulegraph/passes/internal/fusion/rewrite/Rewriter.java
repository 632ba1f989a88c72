package io.joulegraph.passes.internal.fusion.rewrite;

import io.joulegraph.graph.internal.GraphEdit;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.infer.Bindings;
import io.joulegraph.graph.internal.infer.Vocabulary;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.fusion.Fuser;
import io.joulegraph.passes.internal.fusion.Fusion;
import io.joulegraph.passes.internal.fusion.Part;
import io.joulegraph.passes.internal.fusion.idiom.Match;
import io.joulegraph.passes.internal.fusion.idiom.Spelling;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.step.Steps;
import io.joulegraph.passes.internal.step.Tensors;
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

/** Decides which idioms can be written as operators, and marks every other fusion as a group. */
final class Rewriter {
  private static final int MOST_VIEWS = 16;

  private final Model model;
  private final LoweredProgram unfused;
  private final Steps steps;
  private final MainGraph graph;
  private final Upgrade upgrade;
  private final Upgrade.Limit limit;
  private final Probes probes;
  private final Spellings bound;
  private final List<Spellings> probed;

  private record Accepted(Spelling spelling, String name) {}

  Rewriter(
      Model model,
      Bindings bindings,
      Vocabulary vocabulary,
      LoweredProgram unfused,
      int newestOpset) {
    Program program = unfused.program();
    Set<String> given = bindings.values().keySet();
    this.model = model;
    this.unfused = unfused;
    this.steps = Steps.of(program);
    this.graph = new MainGraph(model.graph());
    this.upgrade = new Upgrade(model, program);
    this.limit = upgrade.limit(newestOpset);
    this.probes = new Probes(model, bindings, vocabulary, program);
    this.bound = new Spellings(graph, program, given);
    this.probed =
        probes.programs().stream().map(probe -> new Spellings(graph, probe, given)).toList();
  }

  Rewriting rewrite(Fuser.Choice choice) {
    List<Accepted> accepted = new ArrayList<>();
    List<Rewriting.Group> groups = new ArrayList<>();
    Map<String, Integer> rewritten = new TreeMap<>();
    Map<Rewriting.Refusal, Integer> left = new LinkedHashMap<>();
    for (Fusion fusion : choice.chosen()) {
      boolean oneNode = false;
      for (Part part : fusion.parts()) {
        Match match = part.match();
        if (match == null) {
          continue;
        }
        Spelling spelling =
            choice.unsplittable().contains(match.lead()) && match.isSiblings()
                ? Spelling.refused("a Split that copies would cost more than it saves")
                : spell(match);
        String refusal = spelling.refusal();
        if (refusal == null) {
          accepted.add(
              new Accepted(
                  spelling, graph.nodeOf(steps.get(match.lead()).node()).orElseThrow().name()));
          rewritten.merge(match.name(), 1, Integer::sum);
          oneNode = fusion.parts().size() == 1 && !match.isSiblings();
        } else {
          left.merge(new Rewriting.Refusal(match.name(), refusal), 1, Integer::sum);
        }
      }
      if (!oneNode) {
        groups.add(new Rewriting.Group(fusion.name(), ids(fusion)));
      }
    }
    return new Rewriting(edit(accepted), groups, rewritten, left);
  }

  private Spelling spell(Match match) {
    Spellings.Key key = Spellings.Key.of(match, steps::get);
    Spelling spelling = bound.of(key);
    if (spelling.refusal() != null) {
      return spelling;
    }
    if (spelling.opset() > limit.opset()) {
      return Spelling.refused("it needs opset " + spelling.opset() + ", and " + limit.because());
    }
    if (!probes.ranksAreDeclared()) {
      return Spelling.refused("an input of the model may have any rank");
    }
    if (probed.stream().anyMatch(probe -> !probe.of(key).equals(spelling))) {
      return Spelling.refused("it holds only at some sizes");
    }
    if (spelling.reliesOnSizes() && !probes.unvaried().isEmpty()) {
      return Spelling.refused(
          "it could not be checked at other sizes of " + probes.unvaried().iterator().next());
    }
    return Assembly.canPlace(graph, spelling)
        ? spelling
        : Spelling.refused("the file makes one of its inputs too late");
  }

  private GraphEdit edit(List<Accepted> accepted) {
    Names names = new Names(model);
    Assembly assembly = new Assembly(graph, names);
    int opset = model.opsets().getOrDefault("", 0);
    accepted.sort(Comparator.comparingInt(each -> Assembly.place(graph, each.spelling()).id()));
    for (Accepted each : accepted) {
      assembly.add(each.spelling(), each.name());
      opset = Math.max(opset, each.spelling().opset());
    }
    Map<Integer, List<Node>> replacements = upgrade.to(opset, names);
    replacements.putAll(assembly.replacements());
    return new GraphEdit(opset, replacements);
  }

  /** With the views between its steps, so that the group is connected. */
  private Set<Integer> ids(Fusion fusion) {
    Set<Integer> members = new HashSet<>(fusion.members());
    Set<Integer> all = new HashSet<>(members);
    for (int member : members) {
      for (Tensor input : Tensors.present(steps.get(member).node().inputs())) {
        List<Integer> views = new ArrayList<>();
        OptionalInt before = steps.producer(input);
        while (before.isPresent()
            && !members.contains(before.getAsInt())
            && isView(before.getAsInt())
            && views.size() < MOST_VIEWS) {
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
        && !steps.get(step).isFixed()
        && !steps.get(step).runs().inputs().isEmpty();
  }
}
