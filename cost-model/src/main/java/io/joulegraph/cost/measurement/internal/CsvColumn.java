package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.math.BigDecimal;

/** The columns of the measurement CSV. A numeric one has a range, which catches a wrong unit. */
enum CsvColumn {
  FORMAT_VERSION(1, Integer.MAX_VALUE),
  GPU,
  ELEMENT,
  MODEL,
  DIMS,
  DTYPE,
  RUNTIME,
  SCOPE,
  TIME_S(1e-9, 1e7),
  TIME_MS(1e-6, 1e10),
  TIME_US(1e-3, 1e13),
  ENERGY_J(1e-12, 1e12),
  ENERGY_MJ(1e-9, 1e15),
  POWER_W(0.1, 20_000),
  SET_CLOCK_MHZ(50, 20_000),
  MEAN_CLOCK_MHZ(50, 20_000),
  POWER_LIMIT_W(1, 20_000),
  TEMPERATURE_C(-50, 150),
  VOLTAGE_MV(100, 3000),
  SMS(1, 100_000),
  LOAD,
  IMPLEMENTATION,
  METHOD,
  HARDWARE,
  CACHE,
  AFTER,
  BESIDE,
  OVERLAP(0, 1),
  NOTE;

  private final double least;
  private final double most;
  private final String heading = UserText.spelling(this);

  CsvColumn() {
    this(0, 0);
  }

  CsvColumn(double least, double most) {
    this.least = least;
    this.most = most;
  }

  String heading() {
    return heading;
  }

  boolean numeric() {
    return most > least;
  }

  double checked(double value, String cell) {
    if (value < least || value > most) {
      throw new BadInputException(
          "%s must be from %s to %s, but is %s. Check the unit; leave the cell empty if it was not measured."
              .formatted(heading, plain(least), plain(most), UserText.quote(cell)));
    }
    return value;
  }

  private static String plain(double bound) {
    return BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
  }
}
