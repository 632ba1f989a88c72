package io.joulegraph.graph.internal.infer;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorTable;
import io.joulegraph.graph.internal.rule.DecompositionRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.UnknownShapeException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one node with a {@link DecompositionRule}. They join the trace all together or not
 * at all.
 */
final class NodeDecomposer implements DecompositionRule.Parts {
  private static final int OPSET = 21;

  private record Part(String domain, OpKind kind, OpCall call, List<ValueInfo> outputs) {}

  private final CallSite site;
  private final ProgramBuilder trace;
  private final List<Part> parts = new ArrayList<>();

  /** The tensors that the parts write, each with the name that it has in the program. */
  private final Map<String, String> names = new HashMap<>();

  private NodeDecomposer(CallSite site, ProgramBuilder trace) {
    this.site = site;
    this.trace = trace;
  }

  static void run(GraphInterpreter evaluator, CallSite site, DecompositionRule definition) {
    NodeDecomposer spelling = new NodeDecomposer(site, evaluator.trace());
    List<ValueInfo> results = definition.decompose(site.call(), spelling);
    List<String> outputs = site.node().outputs();
    if (results.size() < outputs.size()) {
      throw site.call().undecided("has more outputs than its operator defines");
    }
    for (int i = 0; i < outputs.size(); i++) {
      ValueInfo result = spelling.export(results.get(i), outputs.get(i));
      evaluator.define(site.frame(), outputs.get(i), result);
    }
    spelling.parts.forEach(part -> evaluator.trace().add(spelling.operation(part)));
  }

  @Override
  public List<ValueInfo> add(
      String domain,
      String operator,
      Attributes attributes,
      List<@Nullable ValueInfo> inputs,
      int outputs,
      boolean varies) {
    OpSchema row = requireNonNull(OperatorTable.find(domain, operator), operator);
    String cause = Rules.unknownInput(inputs);
    if (cause != null) {
      throw new UnknownShapeException(cause);
    }
    OpCall call =
        new OpCall(
            site.call().name(),
            operator,
            domain.isEmpty() ? OPSET : 1,
            inputs,
            outputs,
            attributes,
            site.call().assume());
    boolean fixed = Rules.isFixed(row, call) && (!varies || row.kind() == OpKind.METADATA);
    List<ValueInfo> results = new ArrayList<>(outputs);
    for (ValueInfo result : Rules.apply(row, call).subList(0, outputs)) {
      // A part with no shape leaves the whole node undecided.
      result.shape();
      String name = trace.claim(call.name() + "/" + operator);
      names.put(name, name);
      results.add(result.named(name, fixed));
    }
    parts.add(new Part(domain, row.kind(), call, results));
    return results;
  }

  @Override
  public ValueInfo constant(StoredTensor tensor) {
    return ValueInfo.of(tensor).named(trace.claim(site.call().name() + "/constant"), true);
  }

  /** Gives a result the name of the node's output; one that has a name already is viewed. */
  private ValueInfo export(ValueInfo result, String output) {
    String name = result.tensor().name();
    ValueInfo own =
        name.equals(names.get(name))
            ? result
            : add("", "Identity", Attributes.NONE, List.of(result), 1, false).get(0);
    names.put(own.tensor().name(), output);
    return renamed(own);
  }

  private ValueInfo renamed(ValueInfo value) {
    Tensor tensor = value.tensor();
    return value.named(names.getOrDefault(tensor.name(), tensor.name()), tensor.isConstant());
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
    List<@Nullable ValueInfo> inputs = new ArrayList<>();
    for (ValueInfo input : part.call().inputs()) {
      inputs.add(input == null ? null : renamed(input));
    }
    return new CallSite(site.frame(), node, site.scope(), part.call())
        .operation(part.kind(), inputs, part.outputs().stream().map(this::renamed).toList(), null);
  }
}
