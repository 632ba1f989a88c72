package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Arithmetic on signatures that share one device's static power, which a library may have measured.
 *
 * @param prices the analytical prices at the device's operating point
 */
record DeviceSignatures(Device device, Prices prices) {
  /** The analytical signature, with the device's static power and its error. */
  Signature analytical(Element element) {
    return onDevice(prices.signature(element));
  }

  List<Signature> analytical(Workload work) {
    return work.launches().stream().map(each -> analytical(each.element())).toList();
  }

  Signature analyticalHostWait() {
    return onDevice(prices.hostWait());
  }

  private Signature onDevice(Signature model) {
    List<Sensitivity> error = new ArrayList<>(device.modelError());
    for (Sensitivity each : model.modelError()) {
      if (each.seconds() != 0 || each.dynamicJoules() != 0) {
        error.add(new Sensitivity(each.factor(), 0, each.seconds(), each.dynamicJoules()));
      }
    }
    return Rescaling.with(model, device.idleWatts(), model.seconds(), model.dynamicJoules(), error);
  }

  /** The work's launches in sequence, then a wait. Each part is one execution of its launch. */
  Signature sum(Workload work, List<Signature> parts, Signature wait) {
    double seconds = total(work, parts, Signature::seconds) + wait.seconds();
    double joules = total(work, parts, Signature::energyJoules) + wait.energyJoules();
    SignatureBuilder sum = new SignatureBuilder(device, seconds, joules);
    for (int i = 0; i < parts.size(); i++) {
      double count = work.launches().get(i).count();
      sum.addErrors(parts.get(i), count, count);
    }
    sum.addErrors(wait, 1, 1);
    Source weakest =
        parts.stream().map(Signature::source).max(Comparator.naturalOrder()).orElse(wait.source());
    return sum.signature(
        total(work, parts, Signature::timeVariance) + wait.timeVariance(),
        total(work, parts, Signature::dynamicVariance) + wait.dynamicVariance(),
        weakest);
  }

  /**
   * Splits a composite's signature, noise and errors included, over its launches. Time is split in
   * proportion to the parts' times, and dynamic energy to their dynamic energies.
   */
  List<Signature> split(Signature whole, Workload work, List<Signature> parts) {
    ToDoubleFunction<Signature> duration = part -> Math.max(1e-30, part.seconds());
    ToDoubleFunction<Signature> energy = part -> Math.max(1e-30, part.dynamicJoules());
    double totalDuration = total(work, parts, duration);
    double totalEnergy = total(work, parts, energy);
    List<Signature> split = new ArrayList<>();
    for (Signature part : parts) {
      double time = duration.applyAsDouble(part) / totalDuration;
      double dynamic = energy.applyAsDouble(part) / totalEnergy;
      double seconds = time * whole.seconds();
      double joules = device.idleWatts() * seconds + dynamic * whole.dynamicJoules();
      SignatureBuilder share = new SignatureBuilder(device, seconds, joules);
      share.addErrors(whole, time, joules / whole.energyJoules());
      split.add(
          share.signature(
              time * whole.timeVariance(), dynamic * whole.dynamicVariance(), whole.source()));
    }
    return split;
  }

  private static double total(
      Workload work, List<Signature> parts, ToDoubleFunction<Signature> quantity) {
    return IntStream.range(0, parts.size())
        .mapToDouble(i -> work.launches().get(i).count() * quantity.applyAsDouble(parts.get(i)))
        .sum();
  }

  /** That share of a wait. */
  Signature scaledWait(Signature wait, double share) {
    SignatureBuilder scaled =
        new SignatureBuilder(device, share * wait.seconds(), share * wait.energyJoules());
    scaled.addErrors(wait, share, share);
    return scaled.signature(share * share * wait.timeVariance(), 0, wait.source());
  }

  /** The wait for an eager host, once a library has changed how long the launches take. */
  Signature hostWait(Gpu gpu, Workload work, List<Signature> launches) {
    Signature wait = analyticalHostWait();
    if (work.hostOperators() == 0) {
      return wait;
    }
    Signature before = sum(work, analytical(work), scaledWait(wait, 0));
    Signature after = sum(work, launches, scaledWait(wait, 0));
    double host = WorkloadDemand.of(GpuModel.of(gpu), work).hostSeconds();
    // The slower of host and GPU sets the pace; with the GPU slower, only the launch gaps remain.
    boolean hostBound = wait.seconds() <= (host - before.seconds()) * (1 + 1e-9);
    double seconds = Math.max(hostBound ? 0 : wait.seconds(), host - after.seconds());
    SignatureBuilder result = new SignatureBuilder(device, seconds, device.idleWatts() * seconds);
    for (Sensitivity each : wait.modelError()) {
      // The wait's time errors cancel those of the kernels, so they must shrink as those did.
      double was = timeShift(before, each.factor());
      double moved = each.seconds() * (was == 0 ? 1 : timeShift(after, each.factor()) / was);
      result.add(each.factor(), moved, device.idleWatts() * moved + each.staticWatts() * seconds);
    }
    return result.signature(wait.timeVariance(), 0, wait.source());
  }

  private static double timeShift(Signature signature, String factor) {
    return signature.modelError().stream()
        .filter(each -> each.factor().equals(factor))
        .mapToDouble(Sensitivity::seconds)
        .sum();
  }
}
