package io.joulegraph.api;

/** The forms that a {@link Report} takes. */
public enum Format {
  TEXT,
  JSON,
  CSV,
  /** One page that works offline. */
  HTML,
  /** The timeline and the power as a Chrome trace, which Perfetto opens. */
  TRACE
}
