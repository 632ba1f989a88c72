package io.joulegraph.cli.internal.option;

import java.util.StringJoiner;
import java.util.regex.Pattern;

/**
 * Adds weight and colour to a text result. It goes by layout alone, and never moves a character.
 */
public final class Highlighter {
  /** A verdict is a whole cell of a table, and never a row's indented name. */
  private static final Pattern VERDICT =
      Pattern.compile(
          "^(?:PASS|FAIL|UNDECIDED)(?=  )|(?<=\\S {2,40})(?:better|worse|undecided)(?=  |$)|^Unpriced\\b|^LOWER BOUND\\b|^WARNING\\b");

  private Highlighter() {}

  public static String paint(String text) {
    String[] lines = text.split("\n", -1);
    StringJoiner painted = new StringJoiner("\n");
    for (int index = 0; index < lines.length; index++) {
      String line = lines[index];
      String coloured =
          VERDICT.matcher(line).replaceAll(word -> styled(colour(word.group()), word.group()));
      painted.add(coloured.equals(line) && isHeading(lines, index) ? styled(1, line) : coloured);
    }
    return painted.toString();
  }

  /** The title, or a line that opens a paragraph of indented items. */
  private static boolean isHeading(String[] lines, int index) {
    return !lines[index].isEmpty()
        && (index == 0
            || (lines[index - 1].isEmpty()
                && index + 1 < lines.length
                && lines[index + 1].matches("  \\S.*")));
  }

  private static int colour(String verdict) {
    return switch (verdict) {
      case "PASS", "better" -> 32;
      case "FAIL", "worse" -> 31;
      default -> 33;
    };
  }

  private static String styled(int code, String text) {
    return "\033[" + code + "m" + text + "\033[0m";
  }
}
