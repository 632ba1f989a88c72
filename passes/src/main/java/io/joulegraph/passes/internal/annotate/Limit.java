package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The most that a run, or each of some layers, may take.
 *
 * @param amount as the user wrote it
 * @param layers a pattern for module paths, in which {@code *} is any part of one name; empty for
 *     the whole model
 */
public record Limit(Quantity quantity, String amount, String layers) {
  private static final Pattern LINE = Pattern.compile("(energy|time|power)(?: of (.+))? <= (.+)");

  public Limit {
    quantity.parse(amount);
    amount = amount.strip();
  }

  public double value() {
    return quantity.parse(amount);
  }

  /** As a model stores it: {@code energy of encoder/layer.* <= 300mJ}. */
  public String line() {
    return UserText.spelling(quantity)
        + (layers.isEmpty() ? "" : " of " + layers)
        + " <= "
        + amount;
  }

  public static Limit ofLine(String line) {
    Matcher parts = LINE.matcher(line.strip());
    if (!parts.matches()) {
      throw new BadInputException(
          "cannot read the limit " + UserText.quote(line) + ". Write it as in 'energy <= 2.5J'.");
    }
    return new Limit(
        Quantity.valueOf(parts.group(1).toUpperCase(Locale.ROOT)),
        parts.group(3),
        Objects.requireNonNullElse(parts.group(2), ""));
  }

  /** The stored limits that no given one replaces, then the given ones. */
  public static List<Limit> merged(List<Limit> stored, List<Limit> given) {
    Map<List<Object>, Limit> bySubject = new LinkedHashMap<>();
    Stream.concat(stored.stream(), given.stream())
        .forEach(limit -> bySubject.put(List.of(limit.quantity, limit.layers), limit));
    return List.copyOf(bySubject.values());
  }
}
