package io.joulegraph.api.internal;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.context.PassInContext;
import io.joulegraph.passes.internal.context.PlanInContext;
import io.joulegraph.passes.internal.estimate.Estimator;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.reorder.ReferenceOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * An estimate with everything that it was made from.
 *
 * @param prices under a plan, those of its first stage
 */
public record Analysis(
    LoadedModel model,
    Pipeline pipeline,
    Target target,
    Confidence confidence,
    LoweredProgram program,
    Prices prices,
    GraphEstimate estimate,
    Optional<ContextSummary> context,
    Optional<Planned> plan) {
  public Analysis {
    estimate = model.reported(estimate);
  }

  /** On one GPU, whatever the model says of devices. */
  public static Analysis run(
      LoadedModel model, Pipeline pipeline, Target target, Confidence confidence) {
    return of(model, pipeline, target, confidence, model.lower(pipeline, target));
  }

  /** Under the user's plan or the model's own; on one GPU if there is neither. */
  public static Analysis run(
      LoadedModel model,
      Pipeline pipeline,
      Target target,
      Confidence confidence,
      Optional<PlanSettings> plan) {
    if (plan.isEmpty() && model.model().devices().isEmpty()) {
      return run(model, pipeline, target, confidence);
    }
    PlanSettings settings = plan.orElse(PlanSettings.NONE);
    Pipeline sized = MicroBatch.apply(model, pipeline, settings);
    LoweredProgram program = model.unfused(sized);
    return model.naming(
        () -> {
          Planned plain = Planned.of(model, program, sized, target, settings);
          Optional<PlanInContext> inContext =
              Optional.of(target.regime())
                  .filter(regime -> regime != Regime.NULL)
                  .map(regime -> PlanInContext.of(plain.estimate(), regime, confidence));
          Planned planned =
              inContext
                  .map(found -> new Planned(plain.given(), found.estimate(), plain.assumptions()))
                  .orElse(plain);
          return new Analysis(
              model,
              sized,
              target,
              confidence,
              program,
              planned.estimate().stages().get(0).prices().model(),
              planned.estimate().byNode(),
              inContext.map(PlanInContext::summary),
              Optional.of(planned));
        });
  }

  public static Analysis of(
      LoadedModel model,
      Pipeline pipeline,
      Target target,
      Confidence confidence,
      LoweredProgram program) {
    return model.naming(
        () -> {
          Optional<LibraryPrices> measured =
              target
                  .signatures()
                  .map(library -> library.price(target.gpu(), program.inOrder(), target.point()));
          Prices prices =
              measured
                  .map(LibraryPrices::model)
                  .orElseGet(() -> target.gpu().price(program.workload(), target.point()));
          GraphEstimate plain =
              measured.isPresent()
                  ? Estimator.estimate(program, measured.get())
                  : Estimator.estimate(program, prices);
          Optional<PassInContext.Result> inContext =
              Optional.of(target.regime())
                  .filter(regime -> regime != Regime.NULL)
                  .map(
                      regime ->
                          new PassInContext(
                                  program,
                                  plain,
                                  target.gpu(),
                                  target.point(),
                                  prices,
                                  ReferenceOrder.of(model.model()))
                              .in(regime, confidence));
          return new Analysis(
              model,
              pipeline,
              target,
              confidence,
              program,
              prices,
              inContext.map(PassInContext.Result::estimate).orElse(plain),
              inContext.map(PassInContext.Result::summary),
              Optional.empty());
        });
  }

  /** Another model with the same settings. */
  public Analysis of(LoadedModel other) {
    return again(other, pipeline, target);
  }

  public Analysis through(Pipeline changed) {
    return again(model, changed, target);
  }

  public Analysis on(Target changed) {
    return again(model, pipeline, changed);
  }

  private Analysis again(LoadedModel other, Pipeline passes, Target where) {
    return plan.isEmpty()
        ? run(other, passes, where, confidence)
        : run(other, passes, where, confidence, plan.map(Planned::given));
  }

  /** Under a plan, that of its first stage. */
  public Gpu gpu() {
    return plan.map(planned -> planned.estimate().stages().get(0).gpu()).orElse(target.gpu());
  }

  /** The most that a meter can read on all the GPUs together. A rested GPU passes its limit. */
  public double powerCeilingWatts() {
    double limits =
        plan.map(planned -> planned.estimate().powerCeilingWatts())
            .orElse(prices.powerLimitWatts() * (double) estimate.totals().devices());
    List<Prices> stages =
        plan.map(
                planned ->
                    planned.estimate().stages().stream()
                        .map(stage -> stage.prices().model())
                        .toList())
            .orElse(List.of(prices));
    boolean rested =
        target.regime() == Regime.COLD || (target.regime() == Regime.STEADY && stages.size() > 1);
    // Rest changes nothing for work that the limit did not hold back.
    return target.point().burst() || (rested && stages.stream().anyMatch(Prices::throttled))
        ? limits * (1 + GpuModel.of(gpu()).parameters().get(GpuParameter.BURST_HEADROOM))
        : limits;
  }

  /** A short kernel may draw more than the limit, but the board and its meter smooth that out. */
  public double peakPowerWatts() {
    return Math.min(estimate.totals().peakPowerWatts(), powerCeilingWatts());
  }

  /** The first axis of the first input, over all micro-batches and replicas. */
  public long samples() {
    long batch = program.batch();
    return plan.map(planned -> planned.estimate().plan())
        .map(
            used ->
                model.naming(
                    () ->
                        Math.multiplyExact(
                            batch, (long) used.pipelining().microBatches() * used.sizes().data())))
        .orElse(batch);
  }

  /** Simulated runs. */
  public Samples sample(int runs, long seed) {
    return plan.map(planned -> planned.estimate().schedule().sample(runs, seed))
        .orElseGet(() -> estimate.term().sample(runs, seed));
  }

  public Interval intervalJoules() {
    return estimate.totals().intervalJoules(confidence);
  }

  /** Whether every GPU has the memory that it needs. */
  public boolean fits() {
    return plan.map(planned -> planned.estimate().fits())
        .orElseGet(() -> estimate.memory().peakBytes() <= target.gpu().memoryBytes());
  }

  /** What was assumed, and whether the pass can run on that GPU at all. */
  public List<String> assumptions() {
    List<String> assumptions = new ArrayList<>(estimate.assumptions());
    context.ifPresent(summary -> assumptions.addAll(summary.assumptions()));
    plan.ifPresent(planned -> assumptions.addAll(planned.assumptions()));
    long needed = estimate.memory().peakBytes();
    long available = target.gpu().memoryBytes();
    if (plan.isEmpty() && estimate.totals().devices() == 1 && needed > available) {
      assumptions.add(
          0,
          String.format(
              Locale.ROOT,
              "It does not fit: it needs %.1f GB of the GPU's %.1f GB, and is priced as if it did.",
              needed / 1e9,
              available / 1e9));
    }
    return assumptions;
  }

  /** The user's bindings, as in {@code batch=8 sequence=512}. */
  public String dimensions() {
    Bindings bindings = pipeline.bindings();
    StringJoiner text = new StringJoiner(" ");
    new TreeMap<>(bindings.dimensions()).forEach((name, size) -> text.add(name + "=" + size));
    new TreeMap<>(bindings.shapes()).forEach((name, shape) -> text.add(name + "=" + shape));
    return text.toString();
  }
}
