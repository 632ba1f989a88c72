package io.joulegraph.report.internal;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * The columns of a table, each named beside its value. They serve as CSV and as members of JSON.
 */
public final class Columns<T> {
  private final Map<String, Function<T, ?>> columns = new LinkedHashMap<>();

  /** An absent optional is a blank cell, or no member. */
  public Columns<T> add(String name, Function<T, ?> value) {
    columns.put(name, value);
    return this;
  }

  /** The header, and then the rows. */
  public void csv(Csv csv, List<T> rows) {
    csv(csv, rows, row -> csv.fits());
  }

  /**
   * CSV has no place for a warning, so a last column {@code fits} appears where something does not.
   */
  public void csv(Csv csv, List<T> rows, Predicate<T> fits) {
    Map<String, Function<T, ?>> all = new LinkedHashMap<>(columns);
    if (!csv.fits() || !rows.stream().allMatch(fits)) {
      all.put("fits", fits::test);
    }
    csv.row(all.keySet().toArray());
    for (T row : rows) {
      csv.row(all.values().stream().map(value -> value.apply(row)).toArray());
    }
  }

  /** The members of one row's object. */
  public Json json(Json json, T row) {
    columns.forEach((name, value) -> json.put(name, value.apply(row)));
    return json;
  }
}
