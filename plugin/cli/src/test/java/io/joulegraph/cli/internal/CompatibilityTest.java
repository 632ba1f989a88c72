package io.joulegraph.cli.internal;

import io.joulegraph.testing.Baseline;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Reads the commands and their options from the help, as a user would. */
class CompatibilityTest {
  private static final Pattern COMMAND = Pattern.compile("(?m)^  ([a-z-]+)  ");
  private static final Pattern OPERAND = Pattern.compile("(?m)^ {6}\\[?[A-Z]+(\\.\\.\\.)?");
  private static final Pattern OPTION =
      Pattern.compile("(?m)^ {2,6}(-[\\w-]+(?:, -[\\w-]+)*)(\\[?=|)");

  @Test
  void theReleasedCommandsAndOptionsAreKept() throws IOException {
    String help = Run.of("--help").out();
    List<String> facts = facts("joulegraph", help);
    for (MatchResult command : matches(COMMAND, help.substring(help.indexOf("Commands:")))) {
      facts.addAll(facts(command.group(1), Run.of(command.group(1), "--help").out()));
    }

    Baseline.verify("commands", facts);
  }

  private static List<String> facts(String command, String help) {
    List<String> facts = new ArrayList<>(List.of(command));
    for (MatchResult operand : matches(OPERAND, help)) {
      facts.add(command + " OPERAND");
      if (operand.group(1) != null) {
        facts.add(command + " OPERAND...");
      }
    }
    for (MatchResult option : matches(OPTION, help)) {
      // An optional value, written [=, gives both forms.
      for (String name : option.group(1).split(", ")) {
        if (!option.group(2).equals("=")) {
          facts.add(command + " " + name);
        }
        if (!option.group(2).isEmpty()) {
          facts.add(command + " " + name + "=VALUE");
        }
      }
    }
    return facts;
  }

  private static List<MatchResult> matches(Pattern pattern, String text) {
    return pattern.matcher(text).results().toList();
  }
}
