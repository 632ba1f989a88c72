package io.joulegraph.cost.internal.gpu;

import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.Precision;
import java.util.List;
import java.util.stream.IntStream;

/** Every {@link Figure} of one GPU, with its origin. */
public final class Datasheet {
  private final double[] values;
  private final String[] origins;

  /** Both arrays are in the order of {@link Figure}. */
  Datasheet(double[] values, String[] origins) {
    this.values = values.clone();
    this.origins = origins.clone();
  }

  public double get(Figure figure) {
    return values[figure.ordinal()];
  }

  public String origin(Figure figure) {
    return origins[figure.ordinal()];
  }

  public int multiprocessors() {
    return (int) get(Figure.MULTIPROCESSORS);
  }

  public double memoryBytesPerSecond() {
    return get(Figure.MEMORY_GB_PER_S) * 1e9;
  }

  public double l2Bytes() {
    return get(Figure.L2_MIB) * (1 << 20);
  }

  public boolean hasNvlink() {
    return get(Figure.NVLINK_GB_PER_S) > 0;
  }

  /** The link's peak, one way. */
  public double bytesPerSecond(Link link) {
    Figure withinNode = hasNvlink() ? Figure.NVLINK_GB_PER_S : Figure.PCIE_GB_PER_S;
    return get(link == Link.WITHIN_NODE ? withinNode : Figure.NETWORK_GB_PER_S) * 1e9;
  }

  /** The clocks that can be set, in MHz, highest first. */
  public List<Double> clocksMhz() {
    double boost = get(Figure.BOOST_CLOCK_MHZ);
    double step = get(Figure.CLOCK_STEP_MHZ);
    int steps = (int) ((boost - get(Figure.MIN_CLOCK_MHZ)) / step);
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
        / (get(Figure.RATED_CLOCK_MHZ) * multiprocessors());
  }

  private double teraflops(Precision precision) {
    return get(
        switch (precision) {
          case FP64 -> Figure.FP64_TFLOPS;
          case FP32 -> Figure.FP32_TFLOPS;
          case TF32 -> Figure.TF32_TFLOPS;
          case FP16 -> Figure.FP16_TFLOPS;
          case BF16 -> Figure.BF16_TFLOPS;
          case FP8 -> Figure.FP8_TFLOPS;
          case FP4 -> Figure.FP4_TFLOPS;
          case INT8 -> Figure.INT8_TOPS;
        });
  }
}
