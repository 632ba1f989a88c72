package io.joulegraph.api.internal;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.graph.internal.infer.Bindings;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.context.PassInContext;
import io.joulegraph.passes.internal.estimate.Estimator;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.TreeMap;

/** An estimate with everything that it was made from. */
public record Analysis(
    LoadedModel model,
    Pipeline pipeline,
    Target target,
    Confidence confidence,
    LoweredProgram program,
    Prices prices,
    GraphEstimate estimate,
    Optional<ContextSummary> context) {
  public static Analysis run(
      LoadedModel model, Pipeline pipeline, Target target, Confidence confidence) {
    return of(model, pipeline, target, confidence, model.lower(pipeline, target));
  }

  static Analysis of(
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
          return new Analysis(
                  model,
                  pipeline,
                  target,
                  confidence,
                  program,
                  prices,
                  measured.isPresent()
                      ? Estimator.estimate(program, measured.get())
                      : Estimator.estimate(program, prices),
                  Optional.empty())
              .inContext();
        });
  }

  private Analysis inContext() {
    if (target.regime() == Regime.NULL) {
      return this;
    }
    PassInContext.Result result =
        new PassInContext(program, estimate, target.gpu(), target.point(), prices)
            .in(target.regime(), confidence);
    return new Analysis(
        model,
        pipeline,
        target,
        confidence,
        program,
        prices,
        result.estimate(),
        Optional.of(result.summary()));
  }

  /** Another model with the same settings. */
  public Analysis of(LoadedModel other) {
    return run(other, pipeline, target, confidence);
  }

  public Analysis through(Pipeline changed) {
    return run(model, changed, target, confidence);
  }

  public Analysis on(Target changed) {
    return run(model, pipeline, changed, confidence);
  }

  /** The most that a meter can read on all the GPUs together. */
  public double powerCeilingWatts() {
    return prices.powerLimitWatts() * estimate.totals().devices();
  }

  /** A short kernel may draw more than the limit, but the board and its meter smooth that out. */
  public double peakPowerWatts() {
    return Math.min(estimate.totals().peakPowerWatts(), powerCeilingWatts());
  }

  public Interval intervalJoules() {
    return estimate.totals().intervalJoules(confidence);
  }

  /** What was assumed, and whether the pass can run on that GPU at all. */
  public List<String> assumptions() {
    List<String> assumptions = new ArrayList<>(estimate.assumptions());
    context.ifPresent(summary -> assumptions.addAll(summary.assumptions()));
    long needed = estimate.memory().peakBytes();
    long available = target.gpu().memoryBytes();
    if (needed > available) {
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
