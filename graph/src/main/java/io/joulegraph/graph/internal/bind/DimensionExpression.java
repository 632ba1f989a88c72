package io.joulegraph.graph.internal.bind;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A dimension whose name is arithmetic on other names, such as {@code past+2*(s0//4)}. */
public final class DimensionExpression {
  /** Also bounds the depth of the parser. */
  private static final int LONGEST = 400;

  private static final Pattern NAME = Pattern.compile("(?<![\\w.])[A-Za-z_][\\w.]*+(?!\\()");

  private final String text;
  private final Map<String, Long> sizes;
  private int place;

  private DimensionExpression(String text, Map<String, Long> sizes) {
    this.text = text;
    this.sizes = sizes;
  }

  /** The names that a symbol is computed from; empty unless it is arithmetic. */
  public static List<String> names(String symbol) {
    if (symbol.length() > LONGEST || symbol.chars().noneMatch(c -> "+-*/%(".indexOf(c) >= 0)) {
      return List.of();
    }
    return NAME.matcher(symbol).results().map(match -> match.group()).toList();
  }

  /** Absent where a name is unbound or the text, which has no spaces, is not arithmetic. */
  static @Nullable Long evaluate(String text, Map<String, Long> sizes) {
    if (text.length() > LONGEST) {
      return null;
    }
    DimensionExpression expression = new DimensionExpression(text, sizes);
    try {
      double value = expression.sum();
      boolean whole = value == Math.rint(value) && Math.abs(value) < 0x1p53;
      return expression.place == text.length() && whole ? Long.valueOf((long) value) : null;
    } catch (IllegalArgumentException notArithmetic) {
      return null;
    }
  }

  private boolean take(String token) {
    boolean found = text.startsWith(token, place);
    place += found ? token.length() : 0;
    return found;
  }

  private double sum() {
    double value = product();
    while (true) {
      if (take("+")) {
        value += product();
      } else if (take("-")) {
        value -= product();
      } else {
        return value;
      }
    }
  }

  private double product() {
    double value = power();
    while (true) {
      if (take("*")) {
        value *= power();
      } else if (take("//")) {
        value = Math.floor(value / power());
      } else if (take("/")) {
        value /= power();
      } else if (take("%")) {
        double divisor = power();
        value -= Math.floor(value / divisor) * divisor;
      } else {
        return value;
      }
    }
  }

  private double power() {
    double value = take("-") ? -power() : atom();
    return take("**") ? StrictMath.pow(value, power()) : value;
  }

  private double atom() {
    int start = place;
    while (place < text.length()
        && (Character.isLetterOrDigit(text.charAt(place))
            || "_.".indexOf(text.charAt(place)) >= 0)) {
      place++;
    }
    String word = text.substring(start, place);
    if (!take("(")) {
      Long size = sizes.get(word);
      return size != null ? size : Long.parseLong(word);
    }
    double first = sum();
    double second = take(",") ? sum() : first;
    if (!take(")")) {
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
