package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Adds signatures into a whole, and spreads a whole back over its parts. */
final class SignatureSums {
  private SignatureSums() {}

  /** The model's signature with the device's static power in place of its own. */
  static Signature onDevice(Device device, Signature model) {
    List<Sensitivity> error = new ArrayList<>(device.modelError());
    for (Sensitivity each : model.modelError()) {
      if (each.seconds() != 0 || each.dynamicJoules() != 0) {
        error.add(new Sensitivity(each.factor(), 0, each.seconds(), each.dynamicJoules()));
      }
    }
    return new Signature(
        device.idleWatts(),
        model.seconds(),
        model.dynamicJoules(),
        model.timeVariance(),
        model.dynamicVariance(),
        error,
        model.source());
  }

  /** The launches in sequence, with a wait. Each part is one execution of its launch. */
  static Signature sum(
      Device device, List<Workload.Launches> launches, List<Signature> parts, Signature wait) {
    List<Signature> all = new ArrayList<>(parts);
    all.add(wait);
    IntFunction<Double> count = i -> i < launches.size() ? launches.get(i).count() : 1.0;
    ToDoubleFunction<ToDoubleFunction<Signature>> total =
        quantity ->
            IntStream.range(0, all.size())
                .mapToDouble(i -> count.apply(i) * quantity.applyAsDouble(all.get(i)))
                .sum();
    SignatureBuilder errors =
        new SignatureBuilder(
            device,
            total.applyAsDouble(Signature::seconds),
            total.applyAsDouble(Signature::energyJoules));
    for (int i = 0; i < all.size(); i++) {
      for (Sensitivity each : all.get(i).modelError()) {
        errors.add(
            each.factor(),
            count.apply(i) * each.seconds(),
            count.apply(i) * all.get(i).energyShiftJoules(each));
      }
    }
    Source weakest =
        parts.stream().map(Signature::source).max(Comparator.naturalOrder()).orElse(wait.source());
    return errors.signature(
        total.applyAsDouble(Signature::timeVariance),
        total.applyAsDouble(Signature::dynamicVariance),
        weakest);
  }

  /**
   * Signatures that add up to the whole, noise and errors included. Time is spread as the parts'
   * times are, and dynamic energy as their dynamic energies.
   */
  static List<Signature> spread(
      Device device, Signature whole, List<Workload.Launches> launches, List<Signature> parts) {
    double[] time = shares(launches, parts, Signature::seconds);
    double[] dynamic = shares(launches, parts, Signature::dynamicJoules);
    List<Signature> spread = new ArrayList<>();
    for (int i = 0; i < parts.size(); i++) {
      double seconds = time[i] * whole.seconds();
      double joules = device.idleWatts() * seconds + dynamic[i] * whole.dynamicJoules();
      SignatureBuilder errors = new SignatureBuilder(device, seconds, joules);
      for (Sensitivity each : whole.modelError()) {
        errors.add(
            each.factor(),
            time[i] * each.seconds(),
            joules / whole.energyJoules() * whole.energyShiftJoules(each));
      }
      spread.add(
          errors.signature(
              time[i] * whole.timeVariance(),
              dynamic[i] * whole.dynamicVariance(),
              whole.source()));
    }
    return spread;
  }

  /** The share of one execution of each launch. */
  private static double[] shares(
      List<Workload.Launches> launches,
      List<Signature> parts,
      ToDoubleFunction<Signature> quantity) {
    double[] sizes =
        parts.stream().mapToDouble(part -> Math.max(1e-30, quantity.applyAsDouble(part))).toArray();
    double total =
        IntStream.range(0, sizes.length).mapToDouble(i -> launches.get(i).count() * sizes[i]).sum();
    return Arrays.stream(sizes).map(size -> size / total).toArray();
  }
}
