package io.joulegraph.calibration;

import java.util.List;
import java.util.Locale;

/** Predicted against measured energy, with a panel for each GPU and the error below it. */
final class AccuracyPlot {
  private static final int SIDE = 260;
  private static final int STRIP = 120;
  private static final int LEFT = 64;
  private static final int GAP = 24;
  private static final int TOP = 56;
  private static final double LEAST_JOULES = 0.3;
  private static final double MOST_JOULES = 1000;
  private static final double LARGEST_ERROR = 0.3;
  // Okabe and Ito's colours, which people with any kind of colour vision can tell apart.
  private static final List<String> COLOURS = List.of("#0072b2", "#e69f00", "#009e73", "#cc79a7");

  private final List<RunResult> runs;
  private final List<String> families;
  private final StringBuilder svg = new StringBuilder();

  AccuracyPlot(List<RunResult> runs) {
    this.runs = runs;
    families = runs.stream().map(each -> FitRunner.family(each.run())).distinct().sorted().toList();
  }

  String svg() {
    List<String> gpus = runs.stream().map(RunResult::gpu).distinct().sorted().toList();
    int width = LEFT + gpus.size() * (SIDE + GAP);
    int height = TOP + SIDE + STRIP + 60;
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>",
        width, height);
    add("<title>Predicted against measured energy of model families left out of the fit</title>");
    add("<rect width='%d' height='%d' fill='white'/>", width, height);
    for (int index = 0; index < families.size(); index++) {
      add("<circle cx='%d' cy='14' r='4' fill='%s'/>", LEFT + 4 + 110 * index, COLOURS.get(index));
      label(LEFT + 14 + 110 * index, 18, "start", families.get(index));
    }
    add(
        "<text transform='translate(16 %d) rotate(-90)' text-anchor='middle'>predicted, J</text>",
        TOP + SIDE / 2);
    add(
        "<text transform='translate(16 %.0f) rotate(-90)' text-anchor='middle'>error</text>",
        errorY(0));
    for (int index = 0; index < gpus.size(); index++) {
      panel(gpus.get(index), LEFT + index * (SIDE + GAP));
    }
    add("</svg>");
    return svg.toString();
  }

  private void panel(String gpu, int left) {
    double bottom = errorY(-LARGEST_ERROR);
    label(left + SIDE / 2.0, TOP - 8, "middle", gpu);
    label(left + SIDE / 2.0, bottom + 36, "middle", "measured, J");
    for (int joules = 1; joules <= MOST_JOULES; joules *= 10) {
      double x = left + along(joules);
      double y = TOP + SIDE - along(joules);
      line(x, TOP, x, bottom, "#e4e4e4");
      line(left, y, left + SIDE, y, "#e4e4e4");
      label(x, bottom + 16, "middle", String.valueOf(joules));
      if (left == LEFT) {
        label(left - 6, y + 4, "end", String.valueOf(joules));
      }
    }
    for (int percent = -20; percent <= 20; percent += 20) {
      double y = errorY(percent / 100.0);
      line(left, y, left + SIDE, y, percent == 0 ? "#555" : "#e4e4e4");
      if (left == LEFT) {
        label(left - 6, y + 4, "end", (percent > 0 ? "+" : "") + percent + "%");
      }
    }
    line(left, TOP + SIDE, left + SIDE, TOP, "#555");
    add(
        "<rect x='%d' y='%d' width='%d' height='%d' fill='none' stroke='#999'/>",
        left, TOP, SIDE, SIDE);
    add(
        "<rect x='%d' y='%.0f' width='%d' height='%d' fill='none' stroke='#999'/>",
        left, errorY(LARGEST_ERROR), SIDE, STRIP);
    for (RunResult each : runs) {
      if (each.gpu().equals(gpu)) {
        double predicted = each.estimate().energyJoules();
        String colour = COLOURS.get(families.indexOf(FitRunner.family(each.run())));
        double x = left + along(each.joules());
        dot(x, TOP + SIDE - along(predicted), colour);
        dot(x, errorY(predicted / each.joules() - 1), colour);
      }
    }
  }

  private static double along(double joules) {
    return SIDE * Math.log(joules / LEAST_JOULES) / Math.log(MOST_JOULES / LEAST_JOULES);
  }

  private static double errorY(double error) {
    return TOP + SIDE + 12 + STRIP / 2.0 * (1 - error / LARGEST_ERROR);
  }

  private void dot(double x, double y, String colour) {
    add("<circle cx='%.1f' cy='%.1f' r='2.5' fill='%s' opacity='.7'/>", x, y, colour);
  }

  private void line(double x1, double y1, double x2, double y2, String colour) {
    add("<path d='M%.1f %.1fL%.1f %.1f' stroke='%s'/>", x1, y1, x2, y2, colour);
  }

  private void label(double x, double y, String anchor, String text) {
    add("<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>", x, y, anchor, text);
  }

  private void add(String pattern, Object... values) {
    svg.append(String.format(Locale.ROOT, pattern, values)).append('\n');
  }
}
