package io.joulegraph.cli.internal.option;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HighlighterTest {
  @Test
  void verdictsAreColouredButNamesAreNot() {
    assertThat(Highlighter.paint("title\n\nFAIL  energy\nx\n  worse  1 J  better\nPASSAGE\n"))
        .isEqualTo(
            "\033[1mtitle\033[0m\n\n\033[31mFAIL\033[0m  energy\nx\n  worse  1 J  \033[32mbetter\033[0m\nPASSAGE\n");
  }
}
