package io.joulegraph.report.internal;

import io.joulegraph.cost.internal.text.UserText;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Aligned columns for a terminal. Cells may be users' text. */
public final class TextTable {
  private static final int WIDTH = 100;
  private static final int WIDEST_NAME = 52;

  private final String alignment;
  private final List<List<String>> rows = new ArrayList<>();

  /**
   * One letter a column: {@code l}eft, {@code r}ight, or {@code n} for a name, which loses its
   * middle if it is long.
   */
  public TextTable(String alignment) {
    this.alignment = alignment;
  }

  /** A table that starts with a blank line and these headings. */
  public static TextTable below(String alignment, Object... headings) {
    return new TextTable(alignment).row().row(headings);
  }

  /** A row with no cells is a blank line. */
  public TextTable row(Object... cells) {
    List<String> row = new ArrayList<>();
    for (Object cell : cells) {
      String text = UserText.printable(cell.toString());
      row.add(alignment.charAt(row.size()) == 'n' ? shortened(text) : text);
    }
    rows.add(row);
    return this;
  }

  @Override
  public String toString() {
    int[] widths = new int[alignment.length()];
    for (List<String> row : rows) {
      for (int column = 0; column < row.size(); column++) {
        widths[column] = Math.max(widths[column], width(row.get(column)));
      }
    }
    StringBuilder text = new StringBuilder();
    for (List<String> row : rows) {
      StringJoiner line = new StringJoiner("  ");
      for (int column = 0; column < row.size(); column++) {
        String cell = row.get(column);
        String padding = " ".repeat(widths[column] - width(cell));
        line.add(alignment.charAt(column) == 'r' ? padding + cell : cell + padding);
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }

  /** A heading and its sentences, wrapped; nothing where there are none. */
  public static String list(String heading, List<String> sentences) {
    StringBuilder text = new StringBuilder(sentences.isEmpty() ? "" : "\n" + heading + "\n");
    for (String sentence : sentences) {
      int lineStart = text.length();
      text.append("  -");
      for (String word : UserText.printable(sentence).split(" ", -1)) {
        if (text.length() - lineStart + word.length() >= WIDTH && text.length() - lineStart > 3) {
          lineStart = text.append('\n').length();
          text.append("   ");
        }
        text.append(' ').append(word);
      }
      text.append('\n');
    }
    return text.toString();
  }

  private static String shortened(String name) {
    if (name.codePointCount(0, name.length()) <= WIDEST_NAME) {
      return name;
    }
    int headEnd = name.offsetByCodePoints(0, WIDEST_NAME / 3);
    int tailStart = name.offsetByCodePoints(name.length(), -(WIDEST_NAME - WIDEST_NAME / 3 - 3));
    return name.substring(0, headEnd) + "..." + name.substring(tailStart);
  }

  /** Terminals give no column to a combining mark, and two to East Asian letters and to emoji. */
  private static int width(String text) {
    return text.codePoints()
        .map(c -> Character.getType(c) == Character.NON_SPACING_MARK ? 0 : isWide(c) ? 2 : 1)
        .sum();
  }

  private static boolean isWide(int c) {
    return (c >= 0x2E80 && c <= 0xA4CF)
        || (c >= 0xAC00 && c <= 0xD7A3)
        || (c >= 0xFF01 && c <= 0xFF60)
        || (c >= 0x1F300 && c <= 0x1FAFF)
        || Character.isIdeographic(c);
  }
}
