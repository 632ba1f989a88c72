package io.joulegraph.report.internal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TerminalTest {
  @Test
  void whatIsInvisibleIsEscaped() {
    String reversing = Character.toString(0x202e);
    assertThat(new TextTable("l").row("a\tb" + reversing + "é\r"))
        .hasToString("a\\tb\\u202eé\\r\n");
  }

  @Test
  void wideLettersTakeTwoColumns() {
    assertThat(new TextTable("nr").row("注意", 1).row("abcde", 2)).hasToString("注意   1\nabcde  2\n");
  }
}
