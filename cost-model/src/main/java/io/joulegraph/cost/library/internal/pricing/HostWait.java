package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.List;

/** The wait for an eager host, once a library has changed how long the kernels take. */
final class HostWait {
  private HostWait() {}

  static Signature adjusted(
      Gpu gpu, Workload workload, Prices prices, Device device, List<Signature> withLibrary) {
    Signature wait = SignatureSums.onDevice(device, prices.hostWait());
    if (workload.hostOperators() == 0) {
      return wait;
    }
    Signature none = scaled(device, wait, 0);
    List<Signature> modelled =
        workload.launches().stream()
            .map(each -> SignatureSums.onDevice(device, prices.signature(each.element())))
            .toList();
    Signature before = SignatureSums.sum(device, workload.launches(), modelled, none);
    Signature after = SignatureSums.sum(device, workload.launches(), withLibrary, none);
    double host = WorkloadDemand.of(GpuModel.of(gpu), workload).hostSeconds();
    // The slower of host and GPU sets the pace; with the GPU slower, only the gaps remain.
    boolean hostBound = wait.seconds() <= (host - before.seconds()) * (1 + 1e-9);
    double seconds = Math.max(hostBound ? 0 : wait.seconds(), host - after.seconds());
    SignatureBuilder errors = new SignatureBuilder(device, seconds, device.idleWatts() * seconds);
    for (Sensitivity each : wait.modelError()) {
      // The wait gives back the kernels' errors of time, so it must shrink as they did.
      double was = moved(before, each.factor());
      double moved = each.seconds() * (was == 0 ? 1 : moved(after, each.factor()) / was);
      errors.add(each.factor(), moved, device.idleWatts() * moved + each.staticWatts() * seconds);
    }
    return errors.signature(wait.timeVariance(), 0, wait.source());
  }

  static Signature scaled(Device device, Signature wait, double share) {
    SignatureBuilder errors =
        new SignatureBuilder(device, share * wait.seconds(), share * wait.energyJoules());
    for (Sensitivity each : wait.modelError()) {
      errors.add(each.factor(), share * each.seconds(), share * wait.energyShiftJoules(each));
    }
    return errors.signature(share * share * wait.timeVariance(), 0, wait.source());
  }

  private static double moved(Signature signature, String factor) {
    return signature.modelError().stream()
        .filter(each -> each.factor().equals(factor))
        .mapToDouble(Sensitivity::seconds)
        .sum();
  }
}
