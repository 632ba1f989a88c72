package io.joulegraph.graph.internal.bind;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A dimension whose name is arithmetic on other names, such as {@code past+2*(s0//4)}. */
public final class DimensionExpression {
  /** Also bounds the depth of the parser. */
  private static final int MAX_LENGTH = 400;

  private static final Pattern NAME = Pattern.compile("(?<![\\w.])[A-Za-z_][\\w.]*+(?!\\()");

  private final String text;
  private final Map<String, Long> sizes;
  private int position;

  private DimensionExpression(String text, Map<String, Long> sizes) {
    this.text = text;
    this.sizes = sizes;
  }

  /** The names that a symbol is computed from; empty unless it is arithmetic. */
  public static List<String> names(String symbol) {
    if (symbol.length() > MAX_LENGTH || symbol.chars().noneMatch(c -> "+-*/%(".indexOf(c) >= 0)) {
      return List.of();
    }
    return NAME.matcher(symbol).results().map(match -> match.group()).toList();
  }

  /** Absent where a name is unbound or the text, which has no spaces, is not arithmetic. */
  static @Nullable Long evaluate(String text, Map<String, Long> sizes) {
    if (text.length() > MAX_LENGTH) {
      return null;
    }
    DimensionExpression expression = new DimensionExpression(text, sizes);
    try {
      double value = expression.sum();
      boolean whole = value == Math.rint(value) && Math.abs(value) < 0x1p53;
      return expression.position == text.length() && whole ? Long.valueOf((long) value) : null;
    } catch (IllegalArgumentException notArithmetic) {
      return null;
    }
  }

  private boolean accept(String token) {
    boolean found = text.startsWith(token, position);
    position += found ? token.length() : 0;
    return found;
  }

  private double sum() {
    double value = product();
    while (true) {
      if (accept("+")) {
        value += product();
      } else if (accept("-")) {
        value -= product();
      } else {
        return value;
      }
    }
  }

  private double product() {
    double value = power();
    while (true) {
      if (accept("*")) {
        value *= power();
      } else if (accept("//")) {
        value = Math.floor(value / power());
      } else if (accept("/")) {
        value /= power();
      } else if (accept("%")) {
        double divisor = power();
        value -= Math.floor(value / divisor) * divisor;
      } else {
        return value;
      }
    }
  }

  private double power() {
    double value = accept("-") ? -power() : atom();
    return accept("**") ? StrictMath.pow(value, power()) : value;
  }

  private double atom() {
    int start = position;
    while (position < text.length()
        && (Character.isLetterOrDigit(text.charAt(position))
            || "_.".indexOf(text.charAt(position)) >= 0)) {
      position++;
    }
    String word = text.substring(start, position);
    if (!accept("(")) {
      Long size = sizes.get(word);
      return size != null ? size : Long.parseLong(word);
    }
    double first = sum();
    double second = accept(",") ? sum() : first;
    if (!accept(")")) {
      throw new IllegalArgumentException(text);
    }
    return switch (word.toLowerCase(Locale.ROOT)) {
      case "" -> first;
      case "floor" -> Math.floor(first);
      case "ceil", "ceiling" -> Math.ceil(first);
      case "min" -> Math.min(first, second);
      case "max" -> Math.max(first, second);
      default -> throw new IllegalArgumentException(text);
    };
  }
}
