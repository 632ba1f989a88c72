package io.joulegraph.cost.calculus;

/** The energies and times of many simulated runs. Only this library implements the interface. */
public interface Samples {
  int count();

  double meanJoules();

  double sdJoules();

  /** The energy that this share of the runs stay below. */
  double quantileJoules(double share);

  /** The time that this share of the runs stay below. */
  double quantileSeconds(double share);
}
