package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import java.util.List;

/** The prices of a workload without a signature library. */
record AnalyticalPrices(Prices model, Device device, List<Signature> launches, Signature hostWait)
    implements KernelPrices {

  /** The cost model that makes them. */
  record CostModel(Gpu gpu) implements KernelCostModel {
    @Override
    public boolean dependsOnOrder() {
      return false;
    }

    @Override
    public KernelPrices price(Workload workload, OperatingPoint point) {
      Prices model = gpu.price(workload, point);
      return new AnalyticalPrices(
          model,
          new Device(gpu.id(), model.staticWatts(), 1, staticPowerError(model)),
          workload.launches().stream().map(each -> model.signature(each.element())).toList(),
          model.hostWait());
    }
  }

  /** Every analytical signature carries the same error of static power, so any element shows it. */
  static List<Sensitivity> staticPowerError(Prices model) {
    return model.signature(new PointToPoint(1, Link.WITHIN_NODE)).modelError().stream()
        .filter(error -> error.staticWatts() != 0)
        .toList();
  }

  @Override
  public boolean inContext(int launch) {
    return false;
  }

  @Override
  public Signature signature(Element element) {
    return model.signature(element);
  }

  @Override
  public Signature signature(Element element, int multiprocessors) {
    return model.signature(element, multiprocessors);
  }

  @Override
  public List<String> libraryAssumptions() {
    return List.of();
  }

  @Override
  public List<String> modelAssumptions() {
    return model.assumptions();
  }
}
