package io.joulegraph.cost.internal.text;

import com.fasterxml.jackson.core.io.NumberInput;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.OptionalLong;

/** Users' text in messages, and numbers in users' text. */
public final class UserText {
  private static final int LONGEST_QUOTE = 80;
  private static final int LONGEST_EXPONENT = 4;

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
    if (!isDecimal(text)) {
      return OptionalDouble.empty();
    }
    // Jackson's parser rounds as Java's does, without big integers for 17 digits.
    double value = NumberInput.parseDouble(text, true);
    return Double.isFinite(value) ? OptionalDouble.of(value) : OptionalDouble.empty();
  }

  /** A task file holds a great many numbers, and a pattern takes several times as long. */
  private static boolean isDecimal(String text) {
    int whole = afterSign(text, 0);
    int at = afterDigits(text, whole);
    boolean point = text.startsWith(".", at);
    at = point ? afterDigits(text, at + 1) : at;
    if (at - whole == (point ? 1 : 0)) {
      return false;
    }
    if (at == text.length()) {
      return true;
    }
    int exponent = afterSign(text, at + 1);
    int digits = afterDigits(text, exponent) - exponent;
    return (text.charAt(at) == 'e' || text.charAt(at) == 'E')
        && digits > 0
        && digits <= LONGEST_EXPONENT
        && exponent + digits == text.length();
  }

  private static int afterSign(String text, int at) {
    return at < text.length() && (text.charAt(at) == '-' || text.charAt(at) == '+') ? at + 1 : at;
  }

  private static int afterDigits(String text, int from) {
    int at = from;
    while (at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9') {
      at++;
    }
    return at;
  }

  /** A whole number that fits 64 bits, in any decimal form: 1000, 1000.0 or 1e3. */
  public static OptionalLong integer(String text) {
    try {
      if (!text.isEmpty() && afterDigits(text, 0) == text.length()) {
        return OptionalLong.of(Long.parseLong(text));
      }
      return number(text).isEmpty()
          ? OptionalLong.empty()
          : OptionalLong.of(new BigDecimal(text).longValueExact());
    } catch (ArithmeticException | NumberFormatException e) {
      return OptionalLong.empty();
    }
  }

  /** How files spell a constant: {@code ALL_REDUCE} is {@code all_reduce}. */
  public static String spelling(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /**
   * A name in lower case with underscores for spaces and hyphens: "All-Reduce" is {@code
   * all_reduce}.
   */
  public static String normalized(String name) {
    return name.strip().toLowerCase(Locale.ROOT).replace('-', '_').replace(' ', '_');
  }
}
