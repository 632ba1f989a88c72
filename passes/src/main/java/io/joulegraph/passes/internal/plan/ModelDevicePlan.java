package io.joulegraph.passes.internal.plan;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.DeviceLayout;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * A model's own multi-device annotations as a plan. They give the sizes and the cuts; which tensors
 * are split is found by propagation, as for any plan.
 */
public record ModelDevicePlan(DeviceLayout layout, Graph graph, Program program) {
  private static final List<PlanKey> SIZES =
      List.of(
          PlanKey.DATA_PARALLEL_SIZE,
          PlanKey.TENSOR_PARALLEL_SIZE,
          PlanKey.PIPELINE_PARALLEL_SIZE,
          PlanKey.EXPERT_PARALLEL_SIZE,
          PlanKey.CONTEXT_PARALLEL_SIZE);

  /** Empty where the model has no annotations, or a parallel size or a search overrules them. */
  public static Optional<ModelDevicePlan> of(Model model, Program program, PlanSettings given) {
    if (given.proposal().isPresent() || SIZES.stream().anyMatch(given.values()::containsKey)) {
      return Optional.empty();
    }
    return model.devices().map(layout -> new ModelDevicePlan(layout, model.graph(), program));
  }

  public PlanSettings settings() {
    List<String> starts = starts();
    long stages = starts.size() + 1L;
    long tensor = shards(axis -> graph.initializers().containsKey(axis.tensor()));
    long context = shards(this::isSecondAxisOfInput);
    if (layout.devices() < 1
        || layout.devices() % stages != 0
        || layout.devices() / stages % tensor != 0
        || layout.devices() / stages / tensor % context != 0) {
      throw refusal(
          "its %s devices are no multiple of its %s stages x %s shards of weights x %s shards of the sequence"
              .formatted(layout.devices(), stages, tensor, context));
    }
    PlanSettings settings = PlanSettings.NONE;
    List<Long> sizes =
        List.of(layout.devices() / stages / tensor / context, tensor, stages, 1L, context);
    for (int index = 0; index < SIZES.size(); index++) {
      settings = settings.with(SIZES.get(index), place(), List.of(sizes.get(index).toString()));
    }
    return starts.isEmpty() ? settings : settings.with(PlanKey.STAGE_STARTS, place(), starts);
  }

  public String assumption() {
    int configurations = layout.alternatives().size() + 1;
    return "The parallel sizes and the stages are those of "
        + place()
        + (configurations == 1 ? "" : ", the first of " + configurations)
        + ". Tensors are split as propagation finds, and the dimensions are those of one replica. Giving a parallel size overrules it.";
  }

  private boolean isSecondAxisOfInput(DeviceLayout.ShardedAxis axis) {
    for (Tensor input : program.inputs()) {
      if (input.name().equals(axis.tensor())) {
        Shape shape = input.shape();
        return axis.axis() == 1 || (shape != null && axis.axis() + shape.rank() == 1);
      }
    }
    return false;
  }

  /** The most parts of any one tensor. One that is split along two axes has their product. */
  private long shards(Predicate<DeviceLayout.ShardedAxis> chosen) {
    double most = 1;
    for (DeviceLayout.NodePlacement node : layout.nodes()) {
      Map<String, Double> parts = new HashMap<>();
      for (DeviceLayout.ShardedAxis axis :
          node.axes().stream().distinct().filter(chosen).toList()) {
        most = Math.max(most, parts.merge(axis.tensor(), (double) axis.shards(), (a, b) -> a * b));
      }
    }
    return (long) most;
  }

  /** A node with no stage stays in that of the node before it, and what is folded once has none. */
  private List<String> starts() {
    TreeMap<Integer, Long> stages = new TreeMap<>();
    for (DeviceLayout.NodePlacement node : layout.nodes()) {
      node.stage().ifPresent(stage -> stages.put(graph.nodes().get(node.index()).id(), stage));
    }
    List<String> starts = new ArrayList<>();
    Long current = null;
    for (Operation operation : program.operations()) {
      Long stage = Step.of(operation).isConstant() ? null : stages.get(operation.origin());
      if (stage != null && current != null && stage < current) {
        throw refusal(
            "%s is in stage %s but runs after stage %s has begun, and stages must follow each other in the graph's order"
                .formatted(UserText.quote(operation.name()), stage, current));
      }
      if (stage != null && current != null && stage > current) {
        starts.add(operation.name());
      }
      current = stage == null ? current : stage;
    }
    return starts;
  }

  private String place() {
    return "the model's device configuration " + UserText.quote(layout.name());
  }

  private BadInputException refusal(String reason) {
    return new BadInputException(
        "%s is no plan that joulegraph can price: %s. Correct it, or overrule it with a size such as --pipeline-parallel-size 1."
            .formatted(place(), reason));
  }
}
