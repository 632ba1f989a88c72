package io.joulegraph.graph.internal.infer;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorTable;
import io.joulegraph.graph.internal.rule.DecompositionRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decomposes one foreign node. Its parts join the program all together or not at all. */
final class NodeDecomposer implements DecompositionRule.Parts {
  private static final int OPSET = 21;

  private record Part(OpKind kind, OpCall call, List<ValueInfo> outputs) {}

  private final CallSite site;
  private final ProgramBuilder program;
  private final List<Part> parts = new ArrayList<>();

  /** The tensors that the parts write, each with the name that it has in the program. */
  private final Map<String, String> names = new HashMap<>();

  private NodeDecomposer(CallSite site, ProgramBuilder program) {
    this.site = site;
    this.program = program;
  }

  static void run(GraphInterpreter interpreter, CallSite site, DecompositionRule rule) {
    NodeDecomposer decomposer = new NodeDecomposer(site, interpreter.program());
    List<ValueInfo> results = rule.decompose(site.call(), decomposer);
    List<String> outputs = site.node().outputs();
    if (results.size() < outputs.size()) {
      throw site.call().unknown("has more outputs than its operator defines");
    }
    for (int i = 0; i < outputs.size(); i++) {
      ValueInfo result = decomposer.export(results.get(i), outputs.get(i));
      interpreter.define(site.frame(), outputs.get(i), result);
    }
    decomposer.parts.forEach(part -> interpreter.program().add(decomposer.operation(part)));
  }

  @Override
  public List<ValueInfo> add(
      String domain,
      String operator,
      Attributes attributes,
      List<@Nullable ValueInfo> inputs,
      int outputs,
      boolean varies) {
    OpSchema schema = requireNonNull(OperatorTable.find(domain, operator), operator);
    OpCall outer = site.call();
    int opset = domain.isEmpty() ? OPSET : 1;
    OpCall call =
        new OpCall(
            outer.name(), domain, operator, opset, inputs, outputs, attributes, outer.assume());
    call.requireInputShapes();
    boolean constant = schema.isConstant(call) && (!varies || schema.kind() == OpKind.METADATA);
    List<ValueInfo> results = new ArrayList<>(outputs);
    for (ValueInfo result : schema.infer(call).subList(0, outputs)) {
      // A part with no shape leaves the whole node unknown.
      result.shape();
      String name = program.uniqueName(call.name() + "/" + operator);
      names.put(name, name);
      results.add(result.named(name, constant));
    }
    parts.add(new Part(schema.kind(), call, results));
    return results;
  }

  @Override
  public ValueInfo constant(StoredTensor tensor) {
    return ValueInfo.of(tensor).named(program.uniqueName(site.call().name() + "/constant"), true);
  }

  /** Gives a result the name of the node's output, through an Identity if it already has a name. */
  private ValueInfo export(ValueInfo result, String output) {
    String name = result.name();
    ValueInfo own =
        name.equals(names.get(name))
            ? result
            : add("", "Identity", Attributes.NONE, List.of(result), 1, false).get(0);
    names.put(own.name(), output);
    return renamed(own);
  }

  private ValueInfo renamed(ValueInfo value) {
    Tensor tensor = value.tensor();
    return value.named(names.getOrDefault(tensor.name(), tensor.name()), tensor.isConstant());
  }

  private Operation operation(Part part) {

    List<@Nullable ValueInfo> inputs = new ArrayList<>();
    for (ValueInfo input : part.call().inputs()) {
      inputs.add(input == null ? null : renamed(input));
    }
    return new CallSite(site.frame(), site.node(), site.scope(), part.call())
        .operation(part.kind(), inputs, part.outputs().stream().map(this::renamed).toList(), null);
  }
}
