package io.joulegraph.cost.internal.gpu;

import java.util.ArrayList;
import java.util.List;

/** Every {@link Parameter} of one GPU. */
public final class Parameters {
  /**
   * What is believed of one parameter.
   *
   * @param spread the standard deviation of {@link Parameter#unbounded}
   */
  public record Belief(double value, double spread, String origin) {}

  private final List<Belief> beliefs;
  private final double[] values;

  /** The list is in the order of {@link Parameter}. */
  public Parameters(List<Belief> beliefs) {
    this.beliefs = List.copyOf(beliefs);
    this.values = new double[beliefs.size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = beliefs.get(index).value();
    }
  }

  public double get(Parameter parameter) {
    return values[parameter.ordinal()];
  }

  public Belief belief(Parameter parameter) {
    return beliefs.get(parameter.ordinal());
  }

  public Parameters with(Parameter parameter, Belief belief) {
    List<Belief> changed = new ArrayList<>(beliefs);
    changed.set(parameter.ordinal(), belief);
    return new Parameters(changed);
  }
}
