package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The most that a run, or each of some layers, may take.
 *
 * @param amount as the user wrote it
 * @param layers a pattern for module paths, in which {@code *} is any part of one name; empty for
 *     the whole model
 */
public record Limit(Quantity quantity, String amount, String layers) {
  private static final Pattern LINE =
      Pattern.compile("(energy|time|power|memory)(?: of (.+))? <= (.+)");

  private static final String OF_THE_GPU = "gpu";

  public Limit {
    amount = amount.strip();
    if (quantity == Quantity.MEMORY && !layers.isEmpty()) {
      throw new BadInputException("memory has no limit by layer. Write it as in 'memory <= 24GB'.");
    }
    if (quantity != Quantity.MEMORY || !amount.equalsIgnoreCase(OF_THE_GPU)) {
      quantity.parse(amount);
    }
  }

  /**
   * Whether the limit is the memory of whichever GPU the model runs on. It then has no {@link
   * #value}.
   */
  public boolean isGpuMemory() {
    return amount.equalsIgnoreCase(OF_THE_GPU);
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
}
