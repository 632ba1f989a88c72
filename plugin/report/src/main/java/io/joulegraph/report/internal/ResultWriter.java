package io.joulegraph.report.internal;

import io.joulegraph.passes.internal.engine.MemoryFit;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** A command's result, in each format. */
public interface ResultWriter {
  String text();

  /** With the text of the sections that the user asked for. */
  default String text(String sections) {
    return text() + sections;
  }

  /** The members of the result's object, after {@code format_version}. */
  void json(Json json);

  void csv(Csv csv);

  /** Every format opens with this. Empty for a result that is not of a model. */
  default Optional<MemoryFit> fit() {
    return Optional.empty();
  }

  /** What a page, a trace and the sections are of. */
  default ReportSubject subject() {
    return ReportSubject.NONE;
  }

  /** The samples that the subject's schedule serves, where that is not its estimate's number. */
  default OptionalLong queries() {
    return OptionalLong.empty();
  }

  /** Warnings that stay out of the result, for standard error or a log. */
  default List<String> notes() {
    return List.of();
  }
}
