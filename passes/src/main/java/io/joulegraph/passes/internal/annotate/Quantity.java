package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a limit is a limit on, and how people write amounts of it. */
public enum Quantity {
  ENERGY(
      "J",
      "2.5J, 250mJ or 0.5Wh",
      Map.of("j", 1.0, "joule", 1.0, "joules", 1.0, "ws", 1.0, "wh", 3600.0)),
  TIME(
      "s",
      "40ms, 1.5s or 2min",
      Map.of("s", 1.0, "sec", 1.0, "second", 1.0, "seconds", 1.0, "min", 60.0, "h", 3600.0)),
  POWER("W", "600W or 1.2kW", Map.of("w", 1.0, "watt", 1.0, "watts", 1.0)),
  MEMORY(
      "B",
      "24GB or 22.5GiB, or the word gpu",
      Map.of(
          "b", 1.0, "bytes", 1.0, "kb", 1e3, "mb", 1e6, "gb", 1e9, "tb", 1e12, "kib", 0x1p10, "mib",
          0x1p20, "gib", 0x1p30, "tib", 0x1p40)),
  /** A share of a baseline: 5% is 0.05. */
  INCREASE("%", "5%", Map.of("%", 0.01));

  private static final Pattern AMOUNT =
      Pattern.compile("\\h*+([-+0-9.]++(?:[eE][-+]?\\d++)?)\\h*+([\\p{L}%]++)\\h*+");
  private static final Map<String, Integer> PREFIXES =
      Map.ofEntries(
          Map.entry("", 0),
          Map.entry("n", -9),
          Map.entry("u", -6),
          Map.entry("\u00b5", -6),
          Map.entry("\u03bc", -6),
          Map.entry("m", -3),
          Map.entry("milli", -3),
          Map.entry("k", 3),
          Map.entry("K", 3),
          Map.entry("M", 6),
          Map.entry("G", 9));

  private final String symbol;
  private final String examples;
  private final Map<String, Double> units;

  Quantity(String symbol, String examples, Map<String, Double> units) {
    this.symbol = symbol;
    this.examples = examples;
    this.units = units;
  }

  public String symbol() {
    return symbol;
  }

  /**
   * The amount in SI units. A bare number is refused, since 40 may be meant as seconds or as
   * milliseconds.
   */
  public double parse(String text) {
    Matcher amount = AMOUNT.matcher(text);
    if (amount.matches() && UserText.number(amount.group(1)).orElse(-1) >= 0) {
      // Nobody means megaseconds by MS.
      String unit = this == TIME ? amount.group(2).toLowerCase(Locale.ROOT) : amount.group(2);
      for (int split = 0; split < unit.length(); split++) {
        Integer exponent = PREFIXES.get(unit.substring(0, split));
        Double size = units.get(unit.substring(split).toLowerCase(Locale.ROOT));
        if (exponent != null && size != null) {
          double value =
              new BigDecimal(amount.group(1))
                  .scaleByPowerOfTen(exponent)
                  .multiply(BigDecimal.valueOf(size))
                  .doubleValue();
          if (Double.isFinite(value)) {
            return value;
          }
        }
      }
    }
    throw new BadInputException(
        "cannot read the %s %s. Give a number from 0 up, with a decimal point if any, and its unit, as in %s."
            .formatted(UserText.spelling(this), UserText.quote(text), examples));
  }
}
