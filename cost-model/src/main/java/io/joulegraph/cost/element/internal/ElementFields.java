package io.joulegraph.cost.element.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The words of an element's text form: a kind, perhaps a number format, then name=value pairs. */
public final class ElementFields {
  private final String kind;
  private final Map<String, String> given = new LinkedHashMap<>();
  private final List<String> known = new ArrayList<>();
  private final List<String> missing = new ArrayList<>();

  ElementFields(String text, String dtype) {
    String[] words = words(text.toLowerCase(Locale.ROOT));
    kind = UserText.normalized(words[0]);
    for (int i = 1; i < words.length; i++) {
      int equals = words[i].indexOf('=');
      String name = equals < 0 ? "dtype" : words[i].substring(0, equals);
      if (equals < 0 && i > 1) {
        throw new BadInputException(
            "write "
                + UserText.quote(words[i])
                + " as name=value, as in 'gemm bf16 m=128 n=4096 k=4096'.");
      }
      if (given.put(name, words[i].substring(equals + 1)) != null) {
        throw new BadInputException(UserText.quote(name) + " is given twice. Keep one.");
      }
    }
    String inText = dtype.isEmpty() ? null : given.putIfAbsent("dtype", dtype);
    if (inText != null && !inText.equalsIgnoreCase(dtype)) {
      throw new BadInputException(
          "the element says %s but the dtype column %s. Keep one."
              .formatted(UserText.quote(inText), UserText.quote(dtype)));
    }
    known.add("dtype");
    // A collective needs no number format, but an unknown one is still an error.
    choice("dtype", Precision.FP32);
  }

  /** Splits at blanks, keeping "m = 1" together. */
  public static String[] words(String text) {
    StringBuilder tidy = new StringBuilder(text.length());
    boolean blank = false;
    for (int i = 0; i < text.length(); i++) {
      char letter = text.charAt(i);
      if (Character.isWhitespace(letter) || Character.isSpaceChar(letter)) {
        blank = !tidy.isEmpty() && tidy.charAt(tidy.length() - 1) != '=';
      } else {
        tidy.append(blank && letter != '=' ? " " : "").append(letter);
        blank = false;
      }
    }
    return tidy.toString().split(" ", -1);
  }

  String kind() {
    return kind;
  }

  Precision precision() {
    if (!given.containsKey("dtype")) {
      throw new BadInputException(
          kind + " needs a number format. Write it after the kind, as in '" + kind + " bf16 ...'.");
    }
    return choice("dtype", Precision.FP32);
  }

  /** A required extent, at least 1. */
  long size(String name) {
    return required(name, 1);
  }

  long size(String name, long fallback) {
    return whole(name, fallback, 1);
  }

  /** A required count, which may be 0. */
  long count(String name) {
    return required(name, 0);
  }

  long count(String name, long fallback) {
    return whole(name, fallback, 0);
  }

  /** A byte count that a number format, where there is one, implies for that many values. */
  long bytes(String name, long values) {
    return given.containsKey("dtype") ? count(name, precision().bytes(values)) : count(name);
  }

  boolean flag(String name) {
    return choice(name, Flag.FALSE) == Flag.TRUE;
  }

  <E extends Enum<E>> E choice(String name, E fallback) {
    known.add(name);
    String value = given.get(name);
    return value == null ? fallback : constant(name, value, fallback.getDeclaringClass());
  }

  public static <E extends Enum<E>> E constant(String name, String value, Class<E> type) {
    String normalized = UserText.normalized(value);
    for (E constant : type.getEnumConstants()) {
      if (constant.name().equalsIgnoreCase(normalized)) {
        return constant;
      }
    }
    String names =
        EnumSet.allOf(type).stream().map(UserText::spelling).collect(Collectors.joining(", "));
    throw new BadInputException(
        name + " cannot be " + UserText.quote(value) + ". Use one of: " + names + ".");
  }

  /** Refuses unknown names, and only then missing ones, which a misspelling also causes. */
  void finish() {
    for (String name : given.keySet()) {
      if (!known.contains(name)) {
        String advice = NearestNames.advice(name, new TreeSet<>(known));
        throw new BadInputException(kind + " has no " + UserText.quote(name) + ". " + advice);
      }
    }
    if (!missing.isEmpty()) {
      throw new BadInputException(kind + " also needs " + String.join("=N ", missing) + "=N.");
    }
  }

  private long required(String name, long least) {
    if (!given.containsKey(name)) {
      missing.add(name);
    }
    return whole(name, least, least);
  }

  private long whole(String name, long fallback, long least) {
    known.add(name);
    String value = given.get(name);
    if (value == null) {
      return fallback;
    }
    // A point could be a thousands separator: 1.000 must not pass as 1.
    long number = value.indexOf('.') >= 0 ? -1 : UserText.integer(value).orElse(-1);
    if (number < least) {
      throw new BadInputException(
          "%s must be a whole number of at least %s, in plain digits, but is %s."
              .formatted(name, least, UserText.quote(value)));
    }
    return number;
  }

  private enum Flag {
    TRUE,
    FALSE
  }
}
