package io.joulegraph.cost.internal.text;

import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.regex.Pattern;

/** Users' text in messages, and numbers in users' text. */
public final class UserText {
  private static final int LONGEST_QUOTE = 80;
  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?(?:\\d++\\.?\\d*+|\\.\\d++)(?:[eE][-+]?\\d{1,4})?");

  private UserText() {}

  /** The text in quotes, shortened, and with nothing in it that a terminal would act on. */
  public static String quote(String text) {
    boolean cut = text.length() > LONGEST_QUOTE;
    return "'" + printable(cut ? text.substring(0, LONGEST_QUOTE) + "..." : text) + "'";
  }

  /** The text with a backslash escape for each character that is invisible or moves the cursor. */
  public static String printable(String text) {
    StringBuilder safe = new StringBuilder();
    text.codePoints().forEach(c -> append(safe, c));
    return safe.toString();
  }

  private static void append(StringBuilder text, int codePoint) {
    int named = "\n\r\t".indexOf(codePoint);
    if (named >= 0) {
      text.append('\\').append("nrt".charAt(named));
      return;
    }
    switch (Character.getType(codePoint)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR -> {
        for (char unit : Character.toChars(codePoint)) {
          text.append("\\u").append(HexFormat.of().toHexDigits(unit));
        }
      }
      default -> text.appendCodePoint(codePoint);
    }
  }

  /** A finite decimal number. Java's own extras, such as NaN, hexadecimal and "1f", are not. */
  public static OptionalDouble number(String text) {
    if (!DECIMAL.matcher(text).matches()) {
      return OptionalDouble.empty();
    }
    double value = Double.parseDouble(text);
    return Double.isFinite(value) ? OptionalDouble.of(value) : OptionalDouble.empty();
  }

  /** A whole number that fits 64 bits, in any decimal form: 1000, 1000.0 or 1e3. */
  public static OptionalLong integer(String text) {
    try {
      if (plainDigits(text)) {
        return OptionalLong.of(Long.parseLong(text));
      }
      return number(text).isEmpty()
          ? OptionalLong.empty()
          : OptionalLong.of(new BigDecimal(text).longValueExact());
    } catch (ArithmeticException | NumberFormatException e) {
      return OptionalLong.empty();
    }
  }

  private static boolean plainDigits(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) < '0' || text.charAt(i) > '9') {
        return false;
      }
    }
    return !text.isEmpty();
  }

  /** How files spell a constant: {@code ALL_REDUCE} is {@code all_reduce}. */
  public static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /** A name with letter case, spaces and hyphens levelled: "All-Reduce" is {@code all_reduce}. */
  public static String levelled(String name) {
    return name.strip().toLowerCase(Locale.ROOT).replace('-', '_').replace(' ', '_');
  }
}
