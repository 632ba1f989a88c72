package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.BoundValues;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.graph.internal.bind.ResultShapes;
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
import io.joulegraph.graph.internal.sizing.DataSizes;
import io.joulegraph.graph.internal.sizing.SizeOptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Interprets a graph abstractly, node by node: it infers shapes, folds constants, and inlines
 * functions and control flow. It recurses only into calls and subgraphs, whose depth is bounded.
 */
final class GraphInterpreter {
  private final FunctionTable functions;
  private final OperatorRegistry registry;
  private final BoundValues bound;
  private final ResultShapes givenShapes;
  private final DataSizes dataSizes;
  private final ProgramBuilder program;
  private final FallbackShapes fallbacks;
  private final Consumer<String> assume;
  private final Map<String, Map<String, OpSchema>> operators = new HashMap<>();
  private final Map<Graph, Map<String, ValueInfo>> initializers = new IdentityHashMap<>();
  private final List<Tensor> weights = new ArrayList<>();
  private final Set<Graph> seenBranches = Collections.newSetFromMap(new IdentityHashMap<>());
  private final List<Graph> branches = new ArrayList<>();
  private long nestedNodes;
  private long foldedElements;

  GraphInterpreter(
      Model model,
      OperatorRegistry registry,
      InputShapes shapes,
      BoundValues bound,
      DataSizes dataSizes) {
    this.functions = new FunctionTable(model.functions(), model.graph());
    this.registry = registry;
    this.bound = bound;
    this.givenShapes = shapes.results();
    this.dataSizes = dataSizes;
    this.program = new ProgramBuilder(model.graph());
    this.fallbacks = new FallbackShapes(shapes, dataSizes, program);
    this.assume = program::assume;
    shapes.assumptions().forEach(assume);
  }

  ProgramBuilder program() {
    return program;
  }

  BoundValues bound() {
    return bound;
  }

  long nestedNodes() {
    return nestedNodes;
  }

  /** The initializers, and whatever is stored in branches that never ran. */
  List<Tensor> weights() {
    List<Tensor> all = new ArrayList<>(weights);
    for (Graph graph : branches) {
      if (!initializers.containsKey(graph)) {
        BiConsumer<String, StoredTensor> add =
            (name, stored) ->
                all.add(
                    ValueInfo.of(stored).named(program.permanentUniqueName(name), true).tensor());
        graph.initializers().forEach(add);
        for (Node node : graph.nodes()) {
          if (node.operator().equals("Constant")
              && node.attributes().byName().get("value") instanceof Attribute.OfTensor value) {
            node.outputs().forEach(name -> add.accept(name, value.tensor()));
          }
        }
      }
    }
    return List.copyOf(all);
  }

  /** A branch's weights take memory whether it runs or not. */
  void keepWeights(Graph branch) {
    if (!seenBranches.contains(branch)) {
      Subgraphs.withNested(branch).stream().filter(seenBranches::add).forEach(branches::add);
    }
  }

  /** Runs a frame whose inputs are already bound, and returns its outputs. */
  List<ValueInfo> run(Frame frame) {
    InferenceLimits.requireDepth(frame.depth());
    List<Node> nodes = frame.graph().nodes();
    nestedNodes += frame.depth() == 0 ? 0 : nodes.size() + 1;
    InferenceLimits.requireExpansion(nestedNodes);
    initializers
        .computeIfAbsent(frame.graph(), graph -> loadInitializers(frame))
        .forEach(frame.values()::putIfAbsent);
    int next = 0;
    while (next < nodes.size() && evaluate(frame, next)) {
      next++;
    }
    if (next < nodes.size()) {
      for (int index : NodeDependencies.sort(frame, next)) {
        evaluate(frame, index);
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

  private Map<String, ValueInfo> loadInitializers(Frame frame) {
    Map<String, ValueInfo> loaded = new HashMap<>();
    for (Map.Entry<String, StoredTensor> entry : frame.graph().initializers().entrySet()) {
      String local = entry.getKey();
      String name =
          frame.depth() == 0 ? local : program.permanentUniqueName(frame.prefix() + local);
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
      ValueInfo chosen = bound.apply(weight.withContents(null), local);
      weight =
          chosen.contents() == null
              ? weight
              : frame.graph().inputs().contains(local) ? chosen : bound.apply(weight, local);
      loaded.put(local, weight);
      weights.add(weight.tensor());
    }
    return loaded;
  }

  /** False, with nothing done, if the node reads a name that is not defined yet. */
  private boolean evaluate(Frame frame, int index) {
    Node node = frame.graph().nodes().get(index);
    List<@Nullable ValueInfo> inputs = new ArrayList<>(node.inputs().size());
    for (int i = 0; i < node.inputs().size(); i++) {
      ValueInfo input = frame.get(node.inputs().get(i));
      if (input == null && !frame.has(node.inputs().get(i))) {
        return false;
      }
      inputs.add(input);
    }
    Function<Operation, List<Tensor>> custom = registry.custom(node.domain(), node.operator());
    LocalFunction function = custom == null ? functions.calledBy(node) : null;
    OpSchema operator = custom == null && function == null ? operator(node) : null;
    if (operator == null && !NodeDependencies.reads(node, 0).stream().allMatch(frame::has)) {
      return false;
    }
    int opset = frame.opsets().getOrDefault(node.domain(), 1);
    OpCall call =
        new OpCall(
            frame.nameOf(node, index),
            node.domain(),
            node.operator(),
            opset,
            inputs,
            node.outputs().size(),
            frame.attributesOf(node),
            assume);
    CallSite site = new CallSite(frame, node, frame.scopeOf(node), call);
    try {
      if (custom != null) {
        apply(site, new OpSchema(OpKind.CUSTOM, unused -> site.inferCustom(custom), null, true));
      } else if (function != null) {
        inline(site, function);
      } else if (operator != null) {
        apply(site, operator);
      } else {
        inferControlFlowOrUnknown(site);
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
    List<@Nullable ValueInfo> outputs;
    try {
      List<ValueInfo> results = operator.infer(call);
      outputs = emit(site, operator.kind(), results, operator.isConstant(call), null);
    } catch (UnknownShapeException unknown) {
      boolean constant = operator.kind() != OpKind.METADATA && operator.isConstant(call);
      List<ValueInfo> results =
          ValueInfo.firstUnknown(call.inputs()) == null
              ? fallbacks.sizeByData(site, operator)
              : List.of();
      outputs =
          results.isEmpty()
              ? emitUnsized(site, operator.kind(), constant, unknown)
              : emit(site, operator.kind(), results, constant, null);
    }
    dataSizes.follow(call, operator, outputs);
  }

  /** Adds a node that its shape rule could not size. Its reason names the options that would. */
  private List<@Nullable ValueInfo> emitUnsized(
      CallSite site, OpKind kind, boolean constant, UnknownShapeException unknown) {
    OpCall call = site.call();
    List<String> locals = site.node().outputs();
    Optional<SizeOptions> options =
        locals.isEmpty()
            ? Optional.empty()
            : dataSizes.options(call, site.frame().nameOf(locals.get(0)), unknown);
    String cause = unknown.because();
    if (options.isPresent() && fallbacks.namesGiven(site).stream().anyMatch(Objects::nonNull)) {
      // The node has its size, and waits only for the shapes of its inputs.
      options = Optional.empty();
      cause = Objects.requireNonNullElse(ValueInfo.firstUnknown(call.inputs()), cause);
    }
    if (options.isPresent()) {
      boolean hidden = unknown.missing() == null && ValueInfo.firstUnknown(call.inputs()) != null;
      cause =
          (hidden ? call.title() + " has an output whose size depends on data" : cause)
              + "; "
              + options.get().advice();
    }
    List<@Nullable ValueInfo> outputs = emit(site, kind, List.of(), constant, cause);
    if (ValueInfo.firstUnknown(outputs) != null) {
      options.ifPresent(program::need);
    }
    return outputs;
  }

  private void inferControlFlowOrUnknown(CallSite site) {
    Node node = site.node();
    ProgramBuilder.Mark mark = program.mark();
    try {
      if (node.foreignOperator() instanceof DecompositionRule rule) {
        NodeDecomposer.run(this, site, rule);
        return;
      }
      switch (node.domain().isEmpty() ? node.operator() : "") {
        case "If" -> IfInliner.inline(this, site);
        case "Loop" -> LoopOperators.loop(this, site);
        case "Scan" -> LoopOperators.scan(this, site);
        case "SequenceMap" -> LoopOperators.sequenceMap(this, site);
        default -> {
          String name =
              node.domain().isEmpty() ? node.operator() : node.domain() + ":" + node.operator();
          throw new UnknownShapeException(
              "operator " + name + " of node '" + site.call().name() + "' is not known");
        }
      }
    } catch (UnknownShapeException unknown) {
      program.rollBack(mark);
      Optional<SizeOptions> options =
          Optional.ofNullable(unknown.missing()).flatMap(dataSizes::options);
      options.ifPresent(program::need);
      emit(
          site,
          OpKind.UNKNOWN,
          List.of(),
          false,
          unknown.because() + options.map(each -> "; " + each.advice()).orElse(""));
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
    inlineBody(site, body);
  }

  /** Runs a function's body or a branch in place of the node. */
  void inlineBody(CallSite site, Frame body) {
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
            result.unknownBecause() == null
                ? null
                : fallbacks.declaredShape(site, i, result.type());
        if (fallback != null) {
          fallback = fallback.named(program.uniqueName(result.name()), false);
          program.add(
              site.operation(
                  OpKind.VIEW, List.of(result), List.of(fallback), result.unknownBecause()));
        }
        define(site.frame(), outputs.get(i), fallback == null ? result : fallback);
      }
    }
  }

  /**
   * Adds the node as an operation, and returns its outputs. Those beyond {@code results} take their
   * declared shapes, or are unknown for the given {@code reason}.
   */
  List<@Nullable ValueInfo> emit(
      CallSite site,
      OpKind kind,
      List<ValueInfo> results,
      boolean constant,
      @Nullable String reason) {
    List<String> names = site.node().outputs();
    List<@Nullable ValueInfo> outputs = new ArrayList<>(names.size());
    String inherited = ValueInfo.firstUnknown(site.call().inputs());
    String unknown =
        kind == OpKind.UNKNOWN || (inherited != null && reason != null) ? reason : inherited;
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      if (name.isEmpty()) {
        outputs.add(null);
        continue;
      }
      ValueInfo result = i < results.size() ? results.get(i) : null;
      if (result == null || (inherited != null && result.type() == DataType.UNDEFINED)) {
        String cause = reason != null ? reason : inherited;
        if (cause == null) {
          cause = site.call().title() + " has an output that its operator does not define";
        }
        result = fallbacks.declaredOrUnknown(site, i, cause);
      }
      unknown = unknown != null ? unknown : result.unknownBecause();
      outputs.add(
          define(
              site.frame(),
              name,
              withinFoldBudget(result).named(nameFor(site.frame(), name), constant)));
    }
    program.add(site.operation(kind, site.call().inputs(), outputs, unknown));
    return outputs;
  }

  /** Drops the value's contents once folding has used up its memory budget. */
  private ValueInfo withinFoldBudget(ValueInfo value) {
    TensorData listed = value.tensor().values();
    if (listed == null || listed.count() <= InferenceLimits.MAX_RANK) {
      return value;
    }
    foldedElements += listed.count();
    return foldedElements <= InferenceLimits.MAX_FOLDED_ELEMENTS ? value : value.withContents(null);
  }

  private String nameFor(Frame frame, String local) {
    if (frame.depth() == 0) {
      return local;
    }
    String exported = frame.exports().get(local);
    return exported != null ? exported : program.uniqueName(frame.prefix() + local);
  }

  ValueInfo define(Frame frame, String local, ValueInfo value) {
    Shape shape = value.tensor().shape();
    InferenceLimits.requireRank(local, shape == null ? 0 : shape.rank());
    givenShapes.check(value, frame.aliasOf(local));
    ValueInfo defined = bound.apply(value, frame.aliasOf(local));
    if (frame.values().put(local, defined) != null) {
      throw new GraphException(
          "tensor '" + frame.prefix() + local + "' is defined twice; export the model again");
    }
    return defined;
  }

  /** Defines one of a loop's outputs, as an operation of that kind on its per-iteration pieces. */
  void emitLoopOutput(
      CallSite site, int output, OpKind kind, List<ValueInfo> pieces, ValueInfo result) {
    List<String> names = site.node().outputs();
    String name = output < names.size() ? names.get(output) : "";
    if (name.isEmpty()) {
      return;
    }
    String cause = result.unknownBecause();
    boolean constant = pieces.stream().allMatch(ValueInfo::isConstant);
    ValueInfo value = cause == null ? result : fallbacks.declaredOrUnknown(site, output, cause);
    value = define(site.frame(), name, value.named(nameFor(site.frame(), name), constant));
    program.add(site.operation(kind, pieces, List.of(value), cause));
  }
}
