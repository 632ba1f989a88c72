package io.joulegraph.report.internal;

/** A part of a result that is there only on request. */
public interface Section {
  /** A block that starts with a blank line. */
  String text();

  /** Adds its members to the result's object. */
  void json(Json json);
}
