package io.joulegraph.calibration;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.TextFile;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Writes the tables of docs/accuracy.md, each between its two markers, and the plot beside it. */
final class AccuracyReport {
  private static final String HEADER = "| measure | of | result | target |\n|---|--:|--:|---|\n";

  private AccuracyReport() {}

  /** Returns whether every target was met. */
  static boolean write(Path repository, Path data, PrintWriter out) {
    Path page = repository.resolve("docs/accuracy.md");
    String text = TextFile.read(page);
    CrossValidation validation = new CrossValidation(repository, data);
    List<RunResult> runs = validation.familiesLeftOut();
    Map<String, List<Score>> tables = new LinkedHashMap<>();
    tables.put("runs", RunScores.of(runs));
    tables.put("families", RunScores.byFamily(runs));
    tables.put("kernels", validation.kernelsLeftOut());
    tables.put("gpus", validation.gpusLeftOut());
    for (Map.Entry<String, List<Score>> entry : tables.entrySet()) {
      List<String> rows = entry.getValue().stream().map(Score::row).toList();
      String table = HEADER + String.join("\n", rows) + "\n";
      out.println(table);
      String opening = "<!-- " + entry.getKey() + " -->\n";
      int start = text.indexOf(opening);
      int end = text.indexOf("<!-- end -->", start);
      if (start < 0 || end < 0) {
        throw new BadInputException(page + " has lost the markers round " + opening.strip() + ".");
      }
      text = text.substring(0, start) + opening + "\n" + table + "\n" + text.substring(end);
    }
    AtomicFile.write(page, text);
    AtomicFile.write(repository.resolve("docs/accuracy.svg"), new AccuracyPlot(runs).svg());
    return tables.values().stream().flatMap(List::stream).allMatch(Score::met);
  }
}
