package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.TextFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.measurement.internal.Measurements.KernelRun;
import io.joulegraph.cost.measurement.internal.Measurements.ModelRun;
import io.joulegraph.cost.measurement.internal.Measurements.Place;
import io.joulegraph.cost.measurement.internal.Measurements.ReadyPower;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.measurement.internal.Measurements.WorkloadRun;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads measurement files. docs/calibration.md describes the format. */
public final class MeasurementCsv {
  static final int FORMAT_VERSION = 1;

  private static final int LIMIT_BYTES = 128 << 20;
  private static final int MOST_ERRORS_SHOWN = 10;

  private final List<Row> rows = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final List<String> errors = new ArrayList<>();

  private MeasurementCsv() {}

  /** The rows of all the files. Fails with a list of the bad rows if there are any. */
  public static Measurements read(List<Path> files) {
    MeasurementCsv reader = new MeasurementCsv();
    Set<Path> seen = new HashSet<>();
    for (Path file : files) {
      if (seen.add(file.toAbsolutePath().normalize())) {
        reader.add(TextFile.read(file, LIMIT_BYTES), file);
      } else {
        reader.warnings.add(file + " is named twice and was read once.");
      }
    }
    return reader.result();
  }

  /** The rows of decoded text, as if read from {@code file}. */
  public static Measurements parse(String text, Path file) {
    MeasurementCsv reader = new MeasurementCsv();
    reader.add(text, file);
    return reader.result();
  }

  private void add(String text, Path file) {
    Map<String, CsvColumn> known = new HashMap<>();
    for (CsvColumn column : CsvColumn.values()) {
      known.put(column.heading(), column);
    }
    String name = file.toString();
    CsvSheet sheet = CsvSheet.parse(text, name, known.keySet());
    if (sheet.rows().isEmpty()) {
      throw new BadInputException(name + " has a header but no measurements. Add a row for each.");
    }
    refuseNewerFormat(sheet, name);
    CsvRowReader reader = new CsvRowReader(file, sheet, columns(sheet, known, name));
    for (CsvSheet.Line line : sheet.rows()) {
      Place place = new Place(name, line.number());
      try {
        rows.add(reader.read(place, line.cells()));
      } catch (BadInputException e) {
        errors.add(place + ": " + e.getMessage());
      }
    }
  }

  private static void refuseNewerFormat(CsvSheet sheet, String file) {
    int column = sheet.header().cells().indexOf(CsvColumn.FORMAT_VERSION.heading());
    for (CsvSheet.Line row : sheet.rows()) {
      long version =
          column < 0 || column >= row.cells().size()
              ? 1
              : UserText.integer(row.cells().get(column)).orElse(1);
      if (version > FORMAT_VERSION) {
        throw new BadInputException(
            new Place(file, row.number())
                + ": "
                + DocumentNode.newerFormat(version, FORMAT_VERSION));
      }
    }
  }

  private Map<CsvColumn, Integer> columns(
      CsvSheet sheet, Map<String, CsvColumn> known, String file) {
    Place place = new Place(file, sheet.header().number());
    Map<CsvColumn, Integer> columns = new EnumMap<>(CsvColumn.class);
    List<String> headings = sheet.header().cells();
    for (int i = 0; i < headings.size(); i++) {
      String heading = headings.get(i);
      CsvColumn column = known.get(heading);
      if (column != null && columns.put(column, i) != null) {
        throw new BadInputException(
            place + ": there are two columns called " + heading + ". Keep one.");
      }
      if (column == null && !heading.isEmpty()) {
        // Users' own columns are welcome, but a misspelt one of ours would drop data unseen.
        List<String> meant = new ArrayList<>(NearestNames.nearest(heading, known.keySet(), 3));
        known.keySet().stream()
            .filter(name -> name.endsWith("_" + heading) || name.contains("_" + heading + "_"))
            .sorted()
            .forEach(meant::add);
        meant.removeAll(headings);
        if (!meant.isEmpty()) {
          throw new BadInputException(
              "%s: unknown column %s. Did you mean %s? If it is a column of your own, give it a name less like ours."
                  .formatted(place, UserText.quote(heading), String.join(" or ", meant)));
        }
        warnings.add(
            "%s: the column %s is not one of ours and was ignored."
                .formatted(place, UserText.quote(heading)));
      }
    }
    if (!columns.containsKey(CsvColumn.GPU)
        || !(columns.containsKey(CsvColumn.ELEMENT) || columns.containsKey(CsvColumn.MODEL))) {
      throw new BadInputException(
          place
              + ": the header needs a gpu column, and an element or a model column, as in: gpu,element,time_ms,power_w");
    }
    return columns;
  }

  private Measurements result() {
    if (!errors.isEmpty()) {
      int shown = Math.min(errors.size(), MOST_ERRORS_SHOWN);
      String rest =
          errors.size() > shown ? "\n... and " + (errors.size() - shown) + " more bad rows." : "";
      throw new BadInputException(String.join("\n", errors.subList(0, shown)) + rest);
    }
    return new Measurements(
        only(KernelRun.class),
        only(WorkloadRun.class),
        only(ModelRun.class),
        only(ReadyPower.class),
        warnings);
  }

  private <T> List<T> only(Class<T> type) {
    return rows.stream().filter(type::isInstance).map(type::cast).toList();
  }
}
