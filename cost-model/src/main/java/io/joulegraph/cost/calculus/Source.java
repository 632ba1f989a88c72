package io.joulegraph.cost.calculus;

/** Where a signature comes from, most trustworthy first. */
public enum Source {
  /** This very element was measured. */
  MEASURED,
  /** The kernel model, corrected by measurements of neighbouring elements. */
  INTERPOLATED,
  /** The kernel model of a GPU that has energy measurements. */
  FITTED,
  /** The kernel model, scaled from related GPUs. */
  DATASHEET
}
