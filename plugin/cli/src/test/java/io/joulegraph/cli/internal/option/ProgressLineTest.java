package io.joulegraph.cli.internal.option;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class ProgressLineTest {
  @Test
  void progressWaitsThenWipesItself() {
    StringWriter terminal = new StringWriter();
    long[] now = {0};
    ProgressLine line = new ProgressLine(new PrintWriter(terminal), () -> now[0]);
    line.reached("rounding", 0.1);
    assertThat(terminal.toString()).isEmpty();
    now[0] = 2_000_000_000;
    line.reached("rounding", 0.5);
    line.wipe();
    assertThat(terminal.toString()).matches("\r\\[#{12} {12}]  50%  2 s  rounding\r {46}\r");
  }
}
