package io.joulegraph.passes.internal.ir;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The steps of a program with their def-use edges. A step is identified by its index. */
public final class Steps {
  private final List<Step> list;
  private final Set<String> graphOutputs;
  private @Nullable Map<String, Uses> uses;

  private static final class Uses {
    private OptionalInt producer = OptionalInt.empty();
    private final List<Integer> consumers = new ArrayList<>(2);
  }

  private Steps(List<Step> list, Set<String> graphOutputs) {
    this.list = list;
    this.graphOutputs = graphOutputs;
  }

  public static Steps of(Program program) {
    return of(program, program.operations().stream().map(Step::of).toList());
  }

  /** The program's steps as passes have left them. */
  public static Steps of(Program program, List<Step> list) {
    Set<String> results = new HashSet<>();
    for (Tensor output : program.outputs().values()) {
      results.add(output.name());
    }
    return new Steps(list, results);
  }

  public Steps apply(StepRewrite pass) {
    List<Step> rewritten = pass.apply(this);
    return rewritten == list ? this : new Steps(rewritten, graphOutputs);
  }

  public List<Step> list() {
    return list;
  }

  public Step get(int index) {
    return list.get(index);
  }

  public int size() {
    return list.size();
  }

  public boolean has(OpKind kind) {
    return list.stream().anyMatch(step -> step.is(kind));
  }

  /** Whether the model returns the tensor. */
  public boolean isGraphOutput(Tensor tensor) {
    return graphOutputs.contains(tensor.name());
  }

  /** Empty for an input or a weight. */
  public OptionalInt producer(Tensor tensor) {
    Uses found = uses().get(tensor.name());
    return found == null ? OptionalInt.empty() : found.producer;
  }

  public Optional<Step> producerStep(Tensor tensor) {
    OptionalInt producer = producer(tensor);
    return producer.isEmpty() ? Optional.empty() : Optional.of(get(producer.getAsInt()));
  }

  /** The steps that read the tensor's data, each once. Asking for its shape is no read. */
  public List<Integer> consumers(Tensor tensor) {
    Uses found = uses().get(tensor.name());
    return found == null ? List.of() : found.consumers;
  }

  /** The one step that reads the tensor, if nothing else sees it and both run equally often. */
  public OptionalInt onlyConsumer(Tensor tensor) {
    List<Integer> consumers = consumers(tensor);
    OptionalInt producer = producer(tensor);
    if (consumers.size() != 1 || isGraphOutput(tensor) || producer.isEmpty()) {
      return OptionalInt.empty();
    }
    Step consumer = get(consumers.get(0));
    return consumer.isKnown() && consumer.executions() == get(producer.getAsInt()).executions()
        ? OptionalInt.of(consumers.get(0))
        : OptionalInt.empty();
  }

  // Built on first use: most passes find nothing to do in most models.
  private Map<String, Uses> uses() {
    if (uses == null) {
      Map<String, Uses> found = new HashMap<>(list.size() * 3);
      for (int index = 0; index < list.size(); index++) {
        Step step = list.get(index);
        if (step.readsData()) {
          addUses(index, step.operation(), found);
        }
      }
      uses = found;
    }
    return uses;
  }

  private static void addUses(int index, Operation operation, Map<String, Uses> found) {
    for (Tensor input : operation.inputs()) {
      if (input != null) {
        List<Integer> consumers = found.computeIfAbsent(input.name(), name -> new Uses()).consumers;
        if (consumers.isEmpty() || consumers.get(consumers.size() - 1) != index) {
          consumers.add(index);
        }
      }
    }
    for (Tensor output : operation.outputs()) {
      if (output != null) {
        found.computeIfAbsent(output.name(), name -> new Uses()).producer = OptionalInt.of(index);
      }
    }
  }
}
