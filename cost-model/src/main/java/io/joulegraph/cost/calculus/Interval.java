package io.joulegraph.cost.calculus;

/** A closed range, in the unit that the method returning it names. */
public record Interval(double low, double high) {
  public boolean contains(double value) {
    return low <= value && value <= high;
  }
}
