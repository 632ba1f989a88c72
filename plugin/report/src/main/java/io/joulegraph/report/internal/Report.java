package io.joulegraph.report.internal;

import java.io.PrintWriter;

/** A command's result, in each format. */
public interface Report {
  String text();

  /** The members of the result's object, after {@code format_version}. */
  void json(Json json);

  void csv(Csv csv);

  default void print(Format format, PrintWriter out) {
    switch (format) {
      case TEXT -> out.print(text());
      case JSON -> Json.write(out, this::json);
      case CSV -> csv(new Csv(out));
    }
    out.flush();
  }
}
