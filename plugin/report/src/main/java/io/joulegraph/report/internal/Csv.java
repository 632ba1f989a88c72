package io.joulegraph.report.internal;

import com.fasterxml.jackson.core.io.NumberOutput;
import io.joulegraph.cost.internal.text.UserText;
import java.io.PrintWriter;
import java.util.StringJoiner;

/** Writes rows whose text stays text, in a spreadsheet and on a terminal. */
public final class Csv {
  private final PrintWriter out;

  public Csv(PrintWriter out) {
    this.out = out;
  }

  /** Each cell is a number or a text. */
  public void row(Object... cells) {
    StringJoiner row = new StringJoiner(",", "", "\n");
    for (Object cell : cells) {
      row.add(
          cell instanceof Double real
              ? NumberOutput.toString(real, true)
              : cell instanceof Number ? cell.toString() : text(cell.toString()));
    }
    out.print(row);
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
