package io.joulegraph.fuzz;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Changes the numbers, words, marks and lines of a text. */
final class TextEdits {
  private static final Pattern NUMBER =
      Pattern.compile("(?<![a-wyzA-Z_\\d.-])\\d++(?:\\.\\d++)?(?:[eE][-+]?\\d++)?");
  private static final Pattern WORD = Pattern.compile("[a-zA-Z][\\w./-]*+");
  private static final Pattern MARK = Pattern.compile("[^\\w.]");
  private static final Pattern LINE = Pattern.compile(".*+\n");
  private static final List<String> REALS =
      List.of("0.0 0.5 0.999999 1e-9 1e-30 1e-320 1e9 1e18 1e30 1e308 1e9999 NaN -0".split(" "));
  private static final List<String> ODDITIES =
      List.of(
          "",
          " ",
          "\t",
          "\n",
          "\0",
          "\"",
          "'",
          ",",
          ";",
          ":",
          "=",
          "*",
          "+",
          "#",
          "\\",
          "[",
          "]",
          "{",
          "}",
          "[]",
          "{}",
          "null",
          "~",
          "&a ",
          "*a",
          "? ",
          "!!binary ",
          "\u0130",
          "\u0663",
          "\ud83d\udd0b",
          "%s",
          "$1",
          "(",
          "/");

  private TextEdits() {}

  static byte[] file(String seed, Choices choices) {
    return choices.oneIn(10)
        ? ByteEdits.apply(seed.getBytes(StandardCharsets.UTF_8), choices)
        : apply(seed, choices).getBytes(StandardCharsets.UTF_8);
  }

  static String apply(String seed, Choices choices) {
    String text = seed;
    for (int left = choices.edits(); left > 0; left--) {
      text =
          switch (choices.below(12)) {
            case 0, 1, 2, 3 -> replace(text, NUMBER, Long.toString(choices.integer()), choices);
            case 4, 5, 6 -> replace(text, NUMBER, choices.among(REALS), choices);
            case 7, 8 -> replace(text, WORD, find(seed, WORD, choices).group(), choices);
            case 9 -> replace(text, LINE, "", choices);
            case 10 -> replace(text, LINE, find(seed + "\n", LINE, choices).group(), choices);
            default ->
                replace(
                    text,
                    choices.among(List.of(NUMBER, WORD, MARK)),
                    choices.among(ODDITIES),
                    choices);
          };
    }
    return text;
  }

  private static String replace(String text, Pattern kind, String with, Choices choices) {
    if (!kind.matcher(text).find()) {
      return text;
    }
    MatchResult part = find(text, kind, choices);
    return text.substring(0, part.start()) + with + text.substring(part.end());
  }

  private static MatchResult find(String text, Pattern kind, Choices choices) {
    return choices.among(kind.matcher(text).results().toList());
  }
}
