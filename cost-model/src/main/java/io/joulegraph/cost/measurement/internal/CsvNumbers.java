package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Collection;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads the numbers of one sheet. Whether "1,234" is about one or about a thousand follows from the
 * sheet's other numbers, or else is refused.
 */
public final class CsvNumbers {
  private static final Pattern EITHER_WAY = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern GROUPED =
      Pattern.compile(
          "[-+]?[1-9]\\d{0,2}([., '\u2019\u202F])\\d{3}(?:\\1\\d{3}){0,5}(?:(?!\\1)[.,]\\d+)?");

  private final boolean pointIsDecimal;
  private final boolean commaIsDecimal;

  /** Learns the decimal mark from the cells of the columns that hold numbers. */
  public CsvNumbers(CsvSheet sheet, Collection<Integer> columns) {
    boolean points = false;
    boolean commas = false;
    for (CsvSheet.Line row : sheet.rows()) {
      for (int column : columns) {
        String cell = column < row.cells().size() ? row.cells().get(column) : "";
        int point = cell.lastIndexOf('.');
        int comma = cell.lastIndexOf(',');
        boolean newMark = point > comma ? !points : comma > point && !commas;
        if (newMark && !EITHER_WAY.matcher(cell).matches()) {
          points |= point > comma;
          commas |= comma > point;
        }
      }
    }
    pointIsDecimal = !commas;
    commaIsDecimal = !points && (commas || sheet.separator() == ';');
  }

  /** The cell's finite value. The error says what is wrong, and the caller adds where. */
  public double read(String column, String cell) {
    boolean comma = cell.indexOf(',') >= 0;
    if (!comma && pointIsDecimal) {
      OptionalDouble plain = UserText.number(cell);
      if (plain.isPresent()) {
        return plain.getAsDouble();
      }
    }
    String digits = cell;
    Matcher grouped = GROUPED.matcher(cell);
    if (EITHER_WAY.matcher(cell).matches()) {
      if (!(comma ? commaIsDecimal : pointIsDecimal)) {
        throw new BadInputException(
            "%s is %s, which could have a decimal mark or a thousands separator. Use one decimal mark throughout, and no thousands separators."
                .formatted(column, UserText.quote(cell)));
      }
    } else if (grouped.matches()) {
      digits = cell.replace(grouped.group(1), "");
    }
    OptionalDouble number = UserText.number(digits.replace(',', '.'));
    if (number.isEmpty()) {
      throw new BadInputException(
          column + " must be a finite number with no unit, but is " + UserText.quote(cell) + ".");
    }
    return number.getAsDouble();
  }
}
