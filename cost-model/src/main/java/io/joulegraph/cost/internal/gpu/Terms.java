package io.joulegraph.cost.internal.gpu;

import java.util.ArrayList;
import java.util.List;

/** Every {@link Term} of one GPU. */
public final class Terms {
  /**
   * What is believed of one term.
   *
   * @param spread the standard deviation of {@link Term#unbounded}
   */
  public record Belief(double value, double spread, String origin) {}

  private final List<Belief> beliefs;
  private final double[] values;

  /** The list is in the order of {@link Term}. */
  public Terms(List<Belief> beliefs) {
    this.beliefs = List.copyOf(beliefs);
    this.values = new double[beliefs.size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = beliefs.get(index).value();
    }
  }

  public double get(Term term) {
    return values[term.ordinal()];
  }

  public Belief belief(Term term) {
    return beliefs.get(term.ordinal());
  }

  public Terms with(Term term, Belief belief) {
    List<Belief> changed = new ArrayList<>(beliefs);
    changed.set(term.ordinal(), belief);
    return new Terms(changed);
  }
}
