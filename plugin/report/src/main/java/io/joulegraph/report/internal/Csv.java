package io.joulegraph.report.internal;

import com.fasterxml.jackson.core.io.NumberOutput;
import io.joulegraph.cost.internal.text.UserText;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Writes rows whose text stays text, in a spreadsheet and on a terminal. */
public final class Csv {
  private final PrintWriter out;
  private final boolean fits;

  /** {@code fits} is whether the result that the rows are of fits in memory. */
  public Csv(PrintWriter out, boolean fits) {
    this.out = out;
    this.fits = fits;
  }

  boolean fits() {
    return fits;
  }

  public void row(Object... cells) {
    StringJoiner row = new StringJoiner(",", "", "\n");
    for (Object cell : cells) {
      row.add(cell(cell));
    }
    out.print(row);
  }

  private static String cell(Object value) {
    if (value instanceof Optional<?> optional) {
      return optional.map(Csv::cell).orElse("");
    } else if (value instanceof List<?> words) {
      return text(words.stream().map(Object::toString).collect(Collectors.joining(" ")));
    } else if (value instanceof Number) {
      return value instanceof Double real ? NumberOutput.toString(real, true) : value.toString();
    }
    return text(value instanceof Enum<?> constant ? UserText.spelling(constant) : value.toString());
  }

  private static String text(String cell) {
    String text = UserText.printable(cell);
    // A spreadsheet runs a cell that starts with one of these as a formula.
    if (!text.isBlank() && "=+-@".indexOf(text.strip().charAt(0)) >= 0) {
      text = "'" + text;
    }
    boolean quoted = text.contains(",") || text.contains(";") || text.contains("\"");
    return quoted ? '"' + text.replace("\"", "\"\"") + '"' : text;
  }
}
