package io.joulegraph.cost.measurement.internal;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.FileErrors;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A CSV file as spreadsheets and people save it: with any usual separator, lines above the header,
 * empty rows and comments.
 *
 * @param header the column names, normalized: "Time (ms)" is {@code time_ms}
 */
public record CsvSheet(char separator, Line header, List<Line> rows) {
  private static final String SEPARATORS = ",;\t|";
  private static final int LINES_SEARCHED = 100;

  /** One row, with its cells trimmed. */
  public record Line(int number, List<String> cells) {}

  /** Splits decoded text. The header is the first line that names two of {@code columns}. */
  public static CsvSheet parse(String text, String file, Set<String> columns) {
    int start = 0;
    for (int number = 1; number <= LINES_SEARCHED && start < text.length(); number++) {
      int end = text.indexOf('\n', start) < 0 ? text.length() : text.indexOf('\n', start);
      String line = text.substring(start, end);
      for (char separator : SEPARATORS.toCharArray()) {
        List<String> names =
            names(List.of(line.split(Pattern.quote(String.valueOf(separator)), -1)));
        if (!line.startsWith("#") && names.stream().filter(columns::contains).count() >= 2) {
          return split(text.substring(start), file, separator, number);
        }
      }
      start = end + 1;
    }
    throw new BadInputException(
        file + " has no header line. Start it with one such as: gpu,element,time_ms,power_w");
  }

  private static CsvSheet split(String text, String file, char separator, int firstLine) {
    List<Line> lines = new ArrayList<>();
    int number = firstLine;
    // People type a space after the separator, which would hide the quote that follows it.
    String tight = text.replace(separator + " \"", separator + "\"");
    try (CsvParser parser = new CsvFactory().createParser(tight)) {
      parser.setSchema(CsvSchema.emptySchema().withColumnSeparator(separator));
      while (parser.nextToken() == JsonToken.START_ARRAY) {
        List<String> cells = new ArrayList<>();
        int breaks = 1;
        while (parser.nextToken() == JsonToken.VALUE_STRING) {
          String cell = parser.getText();
          for (int at = cell.indexOf('\n'); at >= 0; at = cell.indexOf('\n', at + 1)) {
            breaks++;
          }
          cells.add(cell.replace('\u00A0', ' ').strip());
        }
        if (!cells.stream().allMatch(String::isEmpty) && !cells.get(0).startsWith("#")) {
          lines.add(new Line(number, cells));
        }
        number += breaks;
      }
    } catch (JsonProcessingException e) {
      String problem =
          "a quoted cell does not end where it should. Close the quote, and double any quote inside it.";
      throw new BadInputException(file + ", line " + number + ": " + problem, e);
    } catch (IOException e) {
      throw new BadInputException("Cannot read " + file + ": " + FileErrors.reason(e) + ".", e);
    }
    if (lines.isEmpty()) {
      throw new BadInputException(
          file + ", line " + firstLine + ": the header is a comment. Remove the '#'.");
    }
    Line header = lines.remove(0);
    // Files joined end to end repeat their header.
    lines.removeIf(line -> line.cells().equals(header.cells()));
    return new CsvSheet(separator, new Line(header.number(), names(header.cells())), lines);
  }

  private static List<String> names(List<String> cells) {
    return cells.stream()
        .map(cell -> cell.toLowerCase(Locale.ROOT).replace('\u00B5', 'u').replace('\u03BC', 'u'))
        .map(cell -> cell.replaceAll("[^\\p{L}\\p{N}]+", " ").strip().replace(' ', '_'))
        .toList();
  }
}
