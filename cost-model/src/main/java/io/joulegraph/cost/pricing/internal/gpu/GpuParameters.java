package io.joulegraph.cost.pricing.internal.gpu;

import java.util.ArrayList;
import java.util.List;

/** Every {@link GpuParameter} of one GPU. */
public final class GpuParameters {
  /**
   * One parameter's value and uncertainty.
   *
   * @param spread the standard deviation of {@link GpuParameter#unbounded}
   */
  public record Entry(double value, double spread, String origin) {}

  private final List<Entry> entries;
  private final double[] values;

  /** The list is in the order of {@link GpuParameter}. */
  public GpuParameters(List<Entry> entries) {
    this.entries = List.copyOf(entries);
    this.values = new double[entries.size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = entries.get(index).value();
    }
  }

  public double get(GpuParameter parameter) {
    return values[parameter.ordinal()];
  }

  public Entry entry(GpuParameter parameter) {
    return entries.get(parameter.ordinal());
  }

  public GpuParameters with(GpuParameter parameter, Entry entry) {
    List<Entry> changed = new ArrayList<>(entries);
    changed.set(parameter.ordinal(), entry);
    return new GpuParameters(changed);
  }
}
