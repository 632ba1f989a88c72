package io.joulegraph.cli.internal.option;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.function.LongSupplier;

/** One line that shows how far a long search is, redrawn in place and wiped at the end. */
final class ProgressLine {
  /** A search that ends sooner shows nothing. */
  private static final long QUIET_NANOSECONDS = 500_000_000;

  private static final long REDRAW_NANOSECONDS = 100_000_000;
  private static final int BAR = 24;

  private final PrintWriter terminal;
  private final LongSupplier nanoseconds;
  private final long started;
  private long nextDraw = QUIET_NANOSECONDS;
  private int drawn;

  ProgressLine(PrintWriter terminal, LongSupplier nanoseconds) {
    this.terminal = terminal;
    this.nanoseconds = nanoseconds;
    started = nanoseconds.getAsLong();
  }

  void reached(String stage, double share) {
    long elapsed = nanoseconds.getAsLong() - started;
    if (elapsed >= nextDraw) {
      nextDraw = elapsed + REDRAW_NANOSECONDS;
      double done = Math.max(0, Math.min(1, share));
      int filled = (int) (done * BAR);
      String bar = "#".repeat(filled) + " ".repeat(BAR - filled);
      String percent = String.format(Locale.ROOT, "%3d%%", (int) (100 * done));
      draw("[%s] %s  %s s  %s".formatted(bar, percent, elapsed / 1_000_000_000, stage));
    }
  }

  void wipe() {
    if (drawn > 0) {
      draw("");
      terminal.print('\r');
      terminal.flush();
    }
  }

  private void draw(String line) {
    terminal.print('\r' + line + " ".repeat(Math.max(0, drawn - line.length())));
    terminal.flush();
    drawn = line.length();
  }
}
