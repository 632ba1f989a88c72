package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class HelpTest {
  @Test
  void everyCommandShowsAnExampleOfItselfWithOptionsThatItHas() {
    String listing = Run.of("--help").out().split("Commands:\\R|\\RExample:", -1)[1];
    List<String> commands =
        Pattern.compile("(?m)^  (\\w+)")
            .matcher(listing)
            .results()
            .map(found -> found.group(1))
            .toList();

    assertThat(commands).contains("estimate", "completion");
    for (String command : commands) {
      String[] help = Run.of(command, "--help").out().split("Example:", -1);
      assertThat(help[1]).contains("joulegraph " + command);
      Pattern.compile("--[a-z-]+")
          .matcher(
              help[1]
                  .lines()
                  .filter(line -> line.contains("joulegraph " + command))
                  .findFirst()
                  .orElseThrow())
          .results()
          .forEach(option -> assertThat(help[0]).as(command).contains(option.group()));
    }
  }
}
