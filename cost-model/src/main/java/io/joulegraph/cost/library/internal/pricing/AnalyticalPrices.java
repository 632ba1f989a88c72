package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.Prices;
import java.util.List;

/** The prices of a workload without a signature library. */
record AnalyticalPrices(Prices model, Device device, List<Signature> launches, Signature hostWait)
    implements KernelPrices {

  static AnalyticalPrices of(String gpu, Workload workload, Prices model) {
    Device device = new Device(gpu, model.staticWatts(), 1, staticPowerError(model));
    List<Signature> launches =
        workload.launches().stream().map(each -> model.signature(each.element())).toList();
    return new AnalyticalPrices(model, device, launches, model.hostWait());
  }

  /** Every analytical signature carries the same error of static power, so any element shows it. */
  static List<Sensitivity> staticPowerError(Prices model) {
    return model.signature(new PointToPoint(1, Link.WITHIN_NODE)).modelError().stream()
        .filter(error -> error.staticWatts() != 0)
        .toList();
  }
}
