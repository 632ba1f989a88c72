package io.joulegraph.graph.internal.infer;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Definition;
import io.joulegraph.graph.internal.rule.Operator;
import io.joulegraph.graph.internal.rule.Undecided;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one node with a {@link Definition}. They join the trace all together or not at all.
 */
final class Spelling implements Definition.Parts {
  private static final int OPSET = 21;

  private record Part(String domain, Family family, Call call, List<Value> outputs) {}

  private final Site site;
  private final Trace trace;
  private final List<Part> parts = new ArrayList<>();

  /** The tensors that the parts write, each with the name that it has in the program. */
  private final Map<String, String> names = new HashMap<>();

  private Spelling(Site site, Trace trace) {
    this.site = site;
    this.trace = trace;
  }

  static void run(Evaluator evaluator, Site site, Definition definition) {
    Spelling spelling = new Spelling(site, evaluator.trace());
    List<Value> results = definition.spell(site.call(), spelling);
    List<String> outputs = site.node().outputs();
    if (results.size() < outputs.size()) {
      throw site.call().undecided("has more outputs than its operator defines");
    }
    for (int i = 0; i < outputs.size(); i++) {
      Value result = spelling.export(results.get(i), outputs.get(i));
      evaluator.define(site.frame(), outputs.get(i), result);
    }
    spelling.parts.forEach(part -> evaluator.trace().add(spelling.operation(part)));
  }

  @Override
  public List<Value> add(
      String domain,
      String operator,
      Attributes attributes,
      List<@Nullable Value> inputs,
      int outputs,
      boolean varies) {
    Operator row = requireNonNull(OperatorTable.find(domain, operator), operator);
    String cause = Rules.unknownInput(inputs);
    if (cause != null) {
      throw new Undecided(cause);
    }
    Call call =
        new Call(
            site.call().name(),
            operator,
            domain.isEmpty() ? OPSET : 1,
            inputs,
            outputs,
            attributes,
            site.call().assume());
    boolean fixed = Rules.isFixed(row, call) && (!varies || row.family() == Family.METADATA);
    List<Value> results = new ArrayList<>(outputs);
    for (Value result : Rules.apply(row, call).subList(0, outputs)) {
      // A part with no shape leaves the whole node undecided.
      result.shape();
      String name = trace.claim(call.name() + "/" + operator);
      names.put(name, name);
      results.add(result.named(name, fixed));
    }
    parts.add(new Part(domain, row.family(), call, results));
    return results;
  }

  @Override
  public Value constant(StoredTensor tensor) {
    return Value.of(tensor).named(trace.claim(site.call().name() + "/constant"), true);
  }

  /** Gives a result the name of the node's output; one that has a name already is viewed. */
  private Value export(Value result, String output) {
    String name = result.tensor().name();
    Value own =
        name.equals(names.get(name))
            ? result
            : add("", "Identity", Attributes.NONE, List.of(result), 1, false).get(0);
    names.put(own.tensor().name(), output);
    return renamed(own);
  }

  private Value renamed(Value value) {
    Tensor tensor = value.tensor();
    return value.named(names.getOrDefault(tensor.name(), tensor.name()), tensor.fixed());
  }

  private Operation operation(Part part) {
    Node whole = site.node();
    Node node =
        new Node(
            whole.id(),
            whole.name(),
            part.domain(),
            part.call().operator(),
            List.of(),
            List.of(),
            part.call().attributes(),
            whole.scope());
    List<@Nullable Value> inputs = new ArrayList<>();
    for (Value input : part.call().inputs()) {
      inputs.add(input == null ? null : renamed(input));
    }
    return new Site(site.frame(), node, site.scope(), part.call())
        .operation(
            part.family(), inputs, part.outputs().stream().map(this::renamed).toList(), null);
  }
}
