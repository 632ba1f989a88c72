package io.joulegraph.cost.internal.text;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.error.MarkedYAMLException;

/** Everything that touches the YAML classes, so that reading JSON does not load them. */
final class YamlSyntax {
  /** The parser's time grows with the square of a word's length. */
  private static final int LONGEST_LINE = 1 << 20;

  private YamlSyntax() {}

  static JsonParser parser(String text, String file) throws IOException {
    requireShortLines(text, file);
    LoaderOptions options = new LoaderOptions();
    // TextFile holds the size limit.
    options.setCodePointLimit(Integer.MAX_VALUE);
    // Text pasted from a web page is indented with no-break spaces.
    String spaced = text.replace('\u00A0', ' ');
    return YAMLFactory.builder()
        .loaderOptions(options)
        .enable(YAMLParser.Feature.EMPTY_STRING_AS_NULL)
        .build()
        .createParser(spaced);
  }

  private static void requireShortLines(String text, String file) {
    int start = 0;
    for (int line = 1; text.length() - start > LONGEST_LINE; line++) {
      int end = text.indexOf('\n', start);
      if (end < 0 || end - start > LONGEST_LINE) {
        throw new BadInputException(
            "%s, line %s: a line of YAML can have at most %s characters. Break it, or write JSON."
                .formatted(file, line, LONGEST_LINE));
      }
      start = end + 1;
    }
  }

  static boolean isAlias(JsonParser parser) {
    return ((YAMLParser) parser).isCurrentAlias();
  }

  static String problem(JsonProcessingException failure, int parserLine) {
    int line = parserLine;
    String problem = failure.getOriginalMessage();
    if (failure.getCause() instanceof MarkedYAMLException marked
        && marked.getProblemMark() != null) {
      line = marked.getProblemMark().getLine() + 1;
      problem = marked.getProblem();
      int from = marked.getContextMark() == null ? line : marked.getContextMark().getLine() + 1;
      if (from < line) {
        problem += " (" + marked.getContext() + " from line " + from + ")";
      }
    }
    return "line %s: not valid YAML: %s. Check the indentation (spaces, not tabs), colons, quotes and brackets."
        .formatted(line, problem);
  }
}
