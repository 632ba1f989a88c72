package io.joulegraph.calibration;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.Map;

/** A measured run of a model or of one kernel, beside its estimate. */
record RunResult(Measurements.Run run, Totals estimate) {
  static RunResult of(Measurements.KernelRun run, GpuModel gpu) {
    OperatingPoint point =
        run.conditions().sustained() ? OperatingPoint.DEFAULT : OperatingPoint.DEFAULT.inBursts();
    Signature signature = gpu.price(run.workload(), point).signature(run.element());
    return new RunResult(run, Term.leaf("kernel", signature).totals());
  }

  /** Estimates the run as a user would, who knows the clock that was set and nothing more. */
  static RunResult of(Measurements.ModelRun run, JouleGraph model, GpuModel gpu) {
    JouleGraph bound = model;
    for (Map.Entry<String, Long> dimension : run.model().dimensions().entrySet()) {
      bound = bound.dim(dimension.getKey(), dimension.getValue());
    }
    double clock = run.conditions().setClockMegahertz().orElseThrow();
    Estimate estimate =
        bound
            .dtype(UserText.spelling(run.model().dtype().orElseThrow()))
            .runtime(run.model().runtime())
            .on(gpu)
            .at(OperatingPoint.DEFAULT.withClockMhz(clock))
            .estimate();
    return new RunResult(run, estimate.totals());
  }

  Measurements.ModelSpec model() {
    return ((Measurements.ModelRun) run).model();
  }

  Element element() {
    return ((Measurements.KernelRun) run).element();
  }

  boolean hasEnergy() {
    return run.reading().joules().isPresent();
  }

  String gpu() {
    return run.conditions().gpu();
  }

  double clockMhz() {
    return run.conditions().setClockMegahertz().orElseThrow();
  }

  double joules() {
    return run.reading().joules().orElseThrow();
  }

  double predictedJoules() {
    return estimate.energyJoules();
  }

  double energyError() {
    return Math.abs(estimate.energyJoules() / joules() - 1);
  }

  double timeError() {
    return Math.abs(estimate.seconds() / run.reading().seconds() - 1);
  }

  boolean timeCovered() {
    return estimate.intervalSeconds(Confidence.DEFAULT).contains(run.reading().seconds());
  }

  boolean covered() {
    return estimate.intervalJoules(Confidence.DEFAULT).contains(joules());
  }

  double halfWidth() {
    Interval interval = estimate.intervalJoules(Confidence.DEFAULT);
    return (interval.high() - interval.low()) / 2 / estimate.energyJoules();
  }
}
