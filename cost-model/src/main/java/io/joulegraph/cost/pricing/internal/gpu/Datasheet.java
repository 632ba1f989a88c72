package io.joulegraph.cost.pricing.internal.gpu;

import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.Precision;
import java.util.List;
import java.util.stream.IntStream;

/** Every {@link Spec} of one GPU, with its origin. */
public final class Datasheet {
  private final double[] values;
  private final String[] origins;

  /** Both arrays are in the order of {@link Spec}. */
  Datasheet(double[] values, String[] origins) {
    this.values = values.clone();
    this.origins = origins.clone();
  }

  Datasheet with(Spec spec, double value) {
    Datasheet changed = new Datasheet(values, origins);
    changed.values[spec.ordinal()] = value;
    return changed;
  }

  public double get(Spec spec) {
    return values[spec.ordinal()];
  }

  public String origin(Spec spec) {
    return origins[spec.ordinal()];
  }

  public int multiprocessors() {
    return (int) get(Spec.MULTIPROCESSORS);
  }

  public double memoryBytesPerSecond() {
    return get(Spec.MEMORY_GB_PER_S) * 1e9;
  }

  public double l2Bytes() {
    return get(Spec.L2_MIB) * (1 << 20);
  }

  public boolean hasNvlink() {
    return get(Spec.NVLINK_GB_PER_S) > 0;
  }

  /** The link's peak, one way. */
  public double bytesPerSecond(Link link) {
    Spec withinNode = hasNvlink() ? Spec.NVLINK_GB_PER_S : Spec.PCIE_GB_PER_S;
    return get(link == Link.WITHIN_NODE ? withinNode : Spec.NETWORK_GB_PER_S) * 1e9;
  }

  /** The clocks that can be set, in MHz, highest first. */
  public List<Double> clocksMhz() {
    double boost = get(Spec.BOOST_CLOCK_MHZ);
    double step = get(Spec.CLOCK_STEP_MHZ);
    int steps = (int) ((boost - get(Spec.MIN_CLOCK_MHZ)) / step);
    return IntStream.rangeClosed(0, steps).mapToObj(index -> boost - index * step).toList();
  }

  /** The precision that products run in when {@code wanted} is asked for. */
  public Precision nearestSupported(Precision wanted) {
    if (teraflops(wanted) > 0) {
      return wanted;
    }
    return switch (wanted) {
      case FP4 -> nearestSupported(Precision.FP8);
      case BF16, FP8, INT8, FP16 -> Precision.FP16;
      case TF32, FP64, FP32 -> Precision.FP32;
    };
  }

  /** The peak of one multiprocessor, in the nearest supported precision. */
  public double flopsPerCycle(Precision precision) {
    return teraflops(nearestSupported(precision))
        * 1e6
        / (get(Spec.RATED_CLOCK_MHZ) * multiprocessors());
  }

  private double teraflops(Precision precision) {
    return get(
        switch (precision) {
          case FP64 -> Spec.FP64_TFLOPS;
          case FP32 -> Spec.FP32_TFLOPS;
          case TF32 -> Spec.TF32_TFLOPS;
          case FP16 -> Spec.FP16_TFLOPS;
          case BF16 -> Spec.BF16_TFLOPS;
          case FP8 -> Spec.FP8_TFLOPS;
          case FP4 -> Spec.FP4_TFLOPS;
          case INT8 -> Spec.INT8_TOPS;
        });
  }
}
