package io.joulegraph.api.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.plan.DevicePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import java.util.List;
import java.util.Optional;

/**
 * The plan of an analysis.
 *
 * @param given what the user set, without what the model's annotations add
 */
public record Planned(PlanSettings given, PlanEstimate estimate, List<String> assumptions) {
  public static void requireNoContext(Target target) {
    if (target.regime() != Regime.NULL) {
      throw new BadInputException(
          "a search over plans runs without context. Leave out --context, and give it to estimate with the plan that you choose.");
    }
  }

  static Planned of(
      LoadedModel model,
      LoweredProgram program,
      Pipeline pipeline,
      Target target,
      PlanSettings given) {
    Optional<DevicePlan> annotated = DevicePlan.of(model.model(), program.program(), given);
    if (given.microBatchSize().stream().anyMatch(size -> size != program.batch())) {
      throw new BadInputException(
          model.file()
              + " has a batch of "
              + program.batch()
              + " that micro_batch_size cannot change. Leave the key out, or export the model with a dynamic batch dimension.");
    }
    PlanSettings settings =
        annotated.map(DevicePlan::settings).orElse(PlanSettings.NONE).overriddenBy(given);
    Plan plan = settings.plan();
    if (plan.trains() && model.model().hasBackwardPass()) {
      throw new BadInputException(
          model.file()
              + " is a gradient graph, which already holds its backward pass. Give the forward graph, or leave out the training mode.");
    }
    return new Planned(
        given,
        settings.located(
            () ->
                Planning.planner(program, pipeline, target)
                    .estimate(plan, Planning.hardware(plan, target))),
        annotated.map(DevicePlan::assumption).stream().toList());
  }
}
