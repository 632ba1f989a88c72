package io.joulegraph.report.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cli.internal.option.Highlighter;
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

  @Test
  void verdictsAreColouredButNamesAreNot() {
    assertThat(Highlighter.paint("title\n\nFAIL  energy\nx\n  worse  1 J  better\nPASSAGE\n"))
        .isEqualTo(
            "\033[1mtitle\033[0m\n\n\033[31mFAIL\033[0m  energy\nx\n  worse  1 J  \033[32mbetter\033[0m\nPASSAGE\n");
  }
}
