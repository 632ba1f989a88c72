package io.joulegraph.cost.calibration.internal;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.RunPricer;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * Mean absolute errors of a GPU's model, relative to the measurements; absent with no such rows.
 */
public record MeanErrors(OptionalDouble time, OptionalDouble energy) {
  static MeanErrors of(Gpu gpu, Measurements rows) {
    RunPricer pricer = new RunPricer(gpu);
    List<Double> time = new ArrayList<>();
    List<Double> energy = new ArrayList<>();
    for (Run run :
        Stream.<Run>concat(rows.kernels().stream(), rows.workloads().stream()).toList()) {
      if (!run.conditions().context().isolated()) {
        continue;
      }
      Workload work = RunPricer.work(run);
      Prices prices = pricer.prices(work, pricer.point(run), run.conditions().temperatureCelsius());
      int units = run.conditions().multiprocessors().orElse(prices.multiprocessors());
      double seconds = prices.hostWait().seconds();
      double joules = prices.staticWatts() * seconds;
      for (Workload.Launches launches : work.launches()) {
        Signature one =
            units == prices.multiprocessors()
                ? prices.signature(launches.element())
                : prices.signature(launches.element(), units);
        seconds += launches.count() * one.seconds();
        joules += launches.count() * one.energyJoules();
      }
      time.add(Math.abs(seconds / run.reading().seconds() - 1));
      if (run.reading().joules().isPresent()) {
        energy.add(Math.abs(joules / run.reading().joules().getAsDouble() - 1));
      }
    }
    return new MeanErrors(
        time.stream().mapToDouble(Double::doubleValue).average(),
        energy.stream().mapToDouble(Double::doubleValue).average());
  }
}
