package io.joulegraph.report.internal;

/** The forms that a result is printed in. */
public enum Format {
  TEXT,
  JSON,
  CSV
}
