package io.joulegraph.passes.internal.engine;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.scenario.Scenario;
import java.util.Optional;

/**
 * Everything that an estimate depends on. A search varies one of these and ranks the estimates.
 *
 * @param gpu may be absent where the plan names each stage's
 */
public record EstimateRequest(
    LoadedModel model,
    CompileOptions options,
    Scenario scenario,
    PlanSettings plan,
    Optional<Gpu> gpu,
    OperatingPoint point,
    Optional<SignatureLibrary> library,
    Regime regime,
    Confidence confidence) {
  /** One iteration on one GPU, with every default. */
  public static EstimateRequest of(LoadedModel model) {
    return new EstimateRequest(
        model,
        CompileOptions.DEFAULT,
        Scenario.ONE_ITERATION,
        PlanSettings.NONE,
        Optional.empty(),
        OperatingPoint.DEFAULT,
        Optional.empty(),
        Regime.NULL,
        Confidence.DEFAULT);
  }

  public EstimateRequest with(LoadedModel model) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(CompileOptions options) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(Scenario scenario) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(PlanSettings plan) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(Gpu other) {
    return new EstimateRequest(
        model, options, scenario, plan, Optional.of(other), point, library, regime, confidence);
  }

  public EstimateRequest with(OperatingPoint point) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(SignatureLibrary other) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, Optional.of(other), regime, confidence);
  }

  public EstimateRequest with(Regime regime) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(Confidence confidence) {
    return new EstimateRequest(
        model, options, scenario, plan, gpu, point, library, regime, confidence);
  }

  public EstimateRequest with(Bindings bindings) {
    return with(options.with(bindings));
  }

  public EstimateRequest with(RuntimeProfile runtime) {
    return with(options.with(runtime));
  }

  /** With a search's plan. The engine then throws {@link ImpossiblePlan} if it cannot run. */
  public EstimateRequest proposing(Plan other) {
    return with(plan.proposing(other));
  }

  public Bindings bindings() {
    return options.bindings();
  }

  /**
   * Whether the user or the model gives a plan. Results say less of a plan that nobody asked for.
   */
  public boolean hasPlan() {
    return plan.isGiven() || model.model().devices().isPresent();
  }

  /** The GPU of a plan that names none. */
  public Gpu requireGpu() {
    return gpu.orElseThrow(
        () ->
            new BadInputException(
                "no GPU is given. Add one, as in --gpu h100; 'joulegraph gpus' lists them."));
  }
}
