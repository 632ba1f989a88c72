package io.joulegraph.cost.calibration.internal;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.RunPricer;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;

/**
 * Mean absolute errors of a GPU's model, relative to the measurements; absent with no such rows.
 */
public record MeanErrors(OptionalDouble time, OptionalDouble energy) {
  static MeanErrors of(Gpu gpu, Measurements rows) {
    RunPricer pricer = new RunPricer(gpu);
    DoubleStream.Builder time = DoubleStream.builder();
    DoubleStream.Builder energy = DoubleStream.builder();
    for (Run run : rows.runs()) {
      if (run.conditions().context().isolated()) {
        Workload work = run.workload();
        Prices prices =
            pricer.prices(work, pricer.point(run), run.conditions().temperatureCelsius());
        int sms = run.conditions().multiprocessors().orElse(prices.multiprocessors());
        double seconds = RunPricer.total(prices, work, sms, Signature::seconds);
        double joules = RunPricer.total(prices, work, sms, Signature::energyJoules);
        time.add(Math.abs(seconds / run.reading().seconds() - 1));
        run.reading().joules().ifPresent(measured -> energy.add(Math.abs(joules / measured - 1)));
      }
    }
    return new MeanErrors(time.build().average(), energy.build().average());
  }
}
