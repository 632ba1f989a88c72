package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.BoundValues;
import io.joulegraph.graph.internal.bind.DeclaredShapes;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.graph.internal.registry.OperatorTable;
import io.joulegraph.graph.internal.rule.DecompositionRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.OpSchema;
import io.joulegraph.graph.internal.rule.UnknownShapeException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Walks graphs node by node. It recurses into calls and subgraphs only, whose depth is bounded. */
final class GraphInterpreter {
  private final FunctionTable functions;
  private final OperatorRegistry vocabulary;
  private final DeclaredShapes stored;
  private final BoundValues given;
  private final ProgramBuilder trace;
  private final Consumer<String> assume;
  private final Map<String, Map<String, OpSchema>> operators = new HashMap<>();
  private final Map<Graph, Map<String, ValueInfo>> initializers = new IdentityHashMap<>();
  private final List<Tensor> weights = new ArrayList<>();
  private long nestedNodes;
  private long folded;
  private int checked;
  private boolean stale;

  GraphInterpreter(
      FunctionTable functions,
      OperatorRegistry vocabulary,
      DeclaredShapes stored,
      BoundValues given,
      ProgramBuilder trace) {
    this.functions = functions;
    this.vocabulary = vocabulary;
    this.stored = stored;
    this.given = given;
    this.trace = trace;
    this.assume = trace::assume;
  }

  ProgramBuilder trace() {
    return trace;
  }

  BoundValues given() {
    return given;
  }

  long nestedNodes() {
    return nestedNodes;
  }

  List<Tensor> weights() {
    return List.copyOf(weights);
  }

  /** Runs a frame whose inputs are in place, and returns its outputs. */
  List<ValueInfo> run(Frame frame) {
    InferenceLimits.requireDepth(frame.depth());
    List<Node> nodes = frame.graph().nodes();
    nestedNodes += frame.depth() == 0 ? 0 : nodes.size() + 1;
    InferenceLimits.requireExpansion(nestedNodes);
    initializers
        .computeIfAbsent(frame.graph(), graph -> load(frame))
        .forEach(frame.values()::putIfAbsent);
    int next = 0;
    while (next < nodes.size() && evaluate(frame, next)) {
      next++;
    }
    if (next < nodes.size()) {
      for (int place : NodeDependencies.sort(frame, next)) {
        evaluate(frame, place);
      }
    }
    List<ValueInfo> outputs = new ArrayList<>();
    for (String name : frame.graph().outputs()) {
      ValueInfo output = frame.get(name);
      if (output == null) {
        throw new GraphException(
            "nothing defines output '" + frame.prefix() + name + "'; export the model again");
      }
      outputs.add(output);
    }
    return outputs;
  }

  private Map<String, ValueInfo> load(Frame frame) {
    Map<String, ValueInfo> loaded = new HashMap<>();
    for (Map.Entry<String, StoredTensor> entry : frame.graph().initializers().entrySet()) {
      String local = entry.getKey();
      String name = frame.depth() == 0 ? local : trace.claimForGood(frame.prefix() + local);
      InferenceLimits.requireRank(name, entry.getValue().shape().rank());
      ValueInfo weight;
      try {
        entry.getValue().shape().count();
        weight = ValueInfo.of(entry.getValue()).named(name, true);
      } catch (ArithmeticException overflow) {
        throw new GraphException(
            "initializer '" + name + "' has too many values to count", overflow);
      }
      // An initializer that is also an input is only a default.
      ValueInfo chosen = given.apply(weight.holding(null), local);
      weight =
          chosen.contents() == null
              ? weight
              : frame.graph().inputs().contains(local) ? chosen : given.apply(weight, local);
      loaded.put(local, weight);
      weights.add(weight.tensor());
    }
    return loaded;
  }

  /** False, with nothing done, if the node reads a name that is not defined yet. */
  private boolean evaluate(Frame frame, int place) {
    Node node = frame.graph().nodes().get(place);
    List<@Nullable ValueInfo> inputs = new ArrayList<>(node.inputs().size());
    for (int i = 0; i < node.inputs().size(); i++) {
      ValueInfo input = frame.get(node.inputs().get(i));
      if (input == null && !frame.has(node.inputs().get(i))) {
        return false;
      }
      inputs.add(input);
    }
    Function<Operation, List<Tensor>> custom = vocabulary.custom(node.domain(), node.operator());
    LocalFunction function = custom == null ? functions.calledBy(node) : null;
    OpSchema operator = custom == null && function == null ? operator(node) : null;
    if (operator == null && !NodeDependencies.reads(node, 0).stream().allMatch(frame::has)) {
      return false;
    }
    int opset = frame.opsets().getOrDefault(node.domain(), 1);
    OpCall call =
        new OpCall(
            frame.nameOf(node, place),
            node.operator(),
            opset,
            inputs,
            node.outputs().size(),
            frame.attributesOf(node),
            assume);
    CallSite site = new CallSite(frame, node, frame.scopeOf(node), call);
    try {
      if (custom != null) {
        apply(site, new OpSchema(OpKind.CUSTOM, unused -> Rules.custom(site, custom), null, true));
      } else if (function != null) {
        inline(site, function);
      } else if (operator != null) {
        apply(site, operator);
      } else {
        controlOrUnknown(site);
      }
    } catch (ArithmeticException overflow) {
      throw call.mismatch("a size or a count does not fit in 64 bits");
    } catch (IndexOutOfBoundsException | NegativeArraySizeException malformed) {
      throw call.mismatch("its inputs and attributes do not fit the operator");
    }
    return true;
  }

  private @Nullable OpSchema operator(Node node) {
    Map<String, OpSchema> known =
        operators.computeIfAbsent(node.domain(), domain -> new HashMap<>());
    return known.computeIfAbsent(node.operator(), name -> OperatorTable.find(node.domain(), name));
  }

  private void apply(CallSite site, OpSchema operator) {
    OpCall call = site.call();
    try {
      List<ValueInfo> results = Rules.apply(operator, call);
      record(site, operator.kind(), results, Rules.isFixed(operator, call), null);
    } catch (UnknownShapeException undecided) {
      boolean fixed = operator.kind() != OpKind.METADATA && Rules.isFixed(operator, call);
      List<ValueInfo> routed = ExpertRouting.evenShare(call, trace).stream().toList();
      record(site, operator.kind(), routed, fixed, routed.isEmpty() ? undecided.because() : null);
    }
  }

  private void controlOrUnknown(CallSite site) {
    Node node = site.node();
    ProgramBuilder.Mark mark = trace.mark();
    try {
      if (node.foreignOperator() instanceof DecompositionRule rule) {
        NodeDecomposer.run(this, site, rule);
        return;
      }
      switch (node.domain().isEmpty() ? node.operator() : "") {
        case "If" -> IfInliner.choose(this, site);
        case "Loop" -> LoopOperators.loop(this, site);
        case "Scan" -> LoopOperators.scan(this, site);
        case "SequenceMap" -> LoopOperators.map(this, site);
        default -> {
          String name =
              node.domain().isEmpty() ? node.operator() : node.domain() + ":" + node.operator();
          throw new UnknownShapeException(
              "operator " + name + " of node '" + site.call().name() + "' is not known");
        }
      }
    } catch (UnknownShapeException undecided) {
      trace.rewind(mark);
      record(site, OpKind.UNKNOWN, List.of(), false, undecided.because());
    }
  }

  private void inline(CallSite site, LocalFunction function) {
    Frame body = Frame.ofCall(site, function);
    List<String> parameters = function.body().inputs();
    site.call()
        .require(
            site.call().inputs().size() <= parameters.size(), "the function takes fewer inputs");
    for (int i = 0; i < parameters.size(); i++) {
      body.values().put(parameters.get(i), site.call().has(i) ? site.call().input(i) : null);
    }
    substitute(site, body);
  }

  /** Runs a function's body or a branch in place of the node. */
  void substitute(CallSite site, Frame body) {
    List<String> outputs = site.node().outputs();
    site.call()
        .require(outputs.size() <= body.graph().outputs().size(), "its body has too few outputs");
    for (int i = 0; i < outputs.size(); i++) {
      if (!outputs.get(i).isEmpty()) {
        body.exports().put(body.graph().outputs().get(i), nameFor(site.frame(), outputs.get(i)));
      }
    }
    List<ValueInfo> results = run(body);
    for (int i = 0; i < outputs.size(); i++) {
      if (!outputs.get(i).isEmpty()) {
        ValueInfo result = results.get(i);
        ValueInfo fallback =
            result.unknownBecause() == null ? null : storedShape(site, i, result.type());
        if (fallback != null) {
          fallback = fallback.named(trace.claim(result.tensor().name()), false);
          trace.add(
              site.operation(
                  OpKind.VIEW, List.of(result), List.of(fallback), result.unknownBecause()));
        }
        define(site.frame(), outputs.get(i), fallback == null ? result : fallback);
      }
    }
  }

  /**
   * Adds the node as an operation. Outputs beyond {@code results} take their stored shapes, or are
   * unknown because of {@code doubt}.
   */
  void record(
      CallSite site, OpKind kind, List<ValueInfo> results, boolean fixed, @Nullable String doubt) {
    List<String> names = site.node().outputs();
    List<@Nullable ValueInfo> outputs = new ArrayList<>(names.size());
    String inherited = Rules.unknownInput(site.call().inputs());
    String unknown = kind == OpKind.UNKNOWN ? doubt : inherited;
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      if (name.isEmpty()) {
        outputs.add(null);
        continue;
      }
      ValueInfo result = i < results.size() ? results.get(i) : null;
      if (result == null || (inherited != null && result.type() == DataType.UNDEFINED)) {
        String cause = doubt != null ? doubt : inherited;
        result =
            fallBack(
                site,
                i,
                cause != null
                    ? cause
                    : site.call().title() + " has an output that its operator does not define");
      }
      unknown = unknown != null ? unknown : result.unknownBecause();
      outputs.add(
          define(site.frame(), name, affordable(result).named(nameFor(site.frame(), name), fixed)));
    }
    trace.add(site.operation(kind, site.call().inputs(), outputs, unknown));
  }

  /** The value, less its contents once the model has used up what folding may keep. */
  private ValueInfo affordable(ValueInfo value) {
    TensorData listed = value.tensor().values();
    if (listed == null || listed.count() <= InferenceLimits.RANK) {
      return value;
    }
    folded += listed.count();
    return folded <= InferenceLimits.FOLDED ? value : value.holding(null);
  }

  private ValueInfo fallBack(CallSite site, int output, String cause) {
    DeclaredType declared = site.frame().graph().declared().get(site.node().outputs().get(output));
    DataType type =
        declared instanceof DeclaredType.OfTensor tensor ? tensor.type() : DataType.UNDEFINED;
    ValueInfo value = storedShape(site, output, type);
    if (value != null) {
      return value;
    }
    boolean root = site.frame().depth() == 0 && Rules.unknownInput(site.call().inputs()) == null;
    return ValueInfo.unknown(type, root ? cause + stored.remedy(declared) : cause);
  }

  private @Nullable ValueInfo storedShape(CallSite site, int output, DataType type) {
    Map<String, DeclaredType> declared = site.frame().graph().declared();
    String name = site.node().outputs().get(output);
    ValueInfo value = stored.resolve(declared.get(name), type);
    if (value == null || isStale()) {
      return null;
    }
    trace.assume(
        "The shape of '"
            + site.frame().prefix()
            + name
            + "' cannot be inferred and is taken from the file: "
            + value.shape()
            + ".");
    return value;
  }

  /** Whether the file was saved at other sizes, as a stored shape unlike the inferred one shows. */
  private boolean isStale() {
    List<Operation> operations = trace.operations();
    for (; checked < operations.size() && !stale; checked++) {
      for (Tensor tensor : operations.get(checked).outputs()) {
        Shape shape = tensor == null ? null : tensor.shape();
        stale |=
            tensor != null
                && shape != null
                && stored.contradicts(
                    trace.main().declared().get(tensor.name()), ValueInfo.of(tensor.type(), shape));
      }
    }
    return stale;
  }

  private String nameFor(Frame frame, String local) {
    if (frame.depth() == 0) {
      return local;
    }
    String exported = frame.exports().get(local);
    return exported != null ? exported : trace.claim(frame.prefix() + local);
  }

  ValueInfo define(Frame frame, String local, ValueInfo value) {
    Shape shape = value.tensor().shape();
    InferenceLimits.requireRank(local, shape == null ? 0 : shape.rank());
    ValueInfo bound = given.apply(value, frame.caller() == null ? local : "");
    if (frame.values().put(local, bound) != null) {
      throw new GraphException(
          "tensor '" + frame.prefix() + local + "' is defined twice; export the model again");
    }
    return bound;
  }

  /** Defines one of a loop's outputs, as an operation of that family on its pieces. */
  void produce(CallSite site, int output, OpKind kind, List<ValueInfo> pieces, ValueInfo result) {
    List<String> names = site.node().outputs();
    if (output >= names.size() || names.get(output).isEmpty()) {
      return;
    }
    String cause = result.unknownBecause();
    boolean fixed = pieces.stream().allMatch(piece -> piece.tensor().isConstant());
    ValueInfo value = cause == null ? result : fallBack(site, output, cause);
    value =
        define(
            site.frame(),
            names.get(output),
            value.named(nameFor(site.frame(), names.get(output)), fixed));
    trace.add(site.operation(kind, pieces, List.of(value), cause));
  }
}
