package io.joulegraph.cost.internal.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Reads a YAML or JSON document into {@link DocumentNode}s. */
public record Document(JsonParser parser, String file, boolean yaml) {
  private static final int DEEPEST = 64;
  private static final int LONGEST_KEY = 1024;

  /** The root of the file. A file with no content is an empty mapping. */
  public static DocumentNode read(Path file) {
    return parse(TextFile.read(file), file.toString());
  }

  /** The root of decoded text; {@code name} is what errors call it. */
  public static DocumentNode parse(String text, String name) {
    if (Stream.of("{", "//", "/*").noneMatch(text.stripLeading()::startsWith)) {
      return parse(text, name, true);
    }
    try {
      return parse(text, name, false);
    } catch (BadInputException e) {
      // YAML may open with a brace too.
      if (e.getCause() == null || name.toLowerCase(Locale.ROOT).endsWith(".json")) {
        throw e;
      }
      return parse(text, name, true);
    }
  }

  private static DocumentNode parse(String text, String name, boolean yaml) {
    try (JsonParser parser = yaml ? YamlSyntax.parser(text, name) : jsonParser(text)) {
      return new Document(parser, name, yaml).root();
    } catch (JsonProcessingException e) {
      JsonLocation location = e.getLocation();
      int line = location == null ? 1 : Math.max(1, location.getLineNr());
      String problem = yaml ? YamlSyntax.problem(e, line) : jsonProblem(e, line);
      throw new BadInputException(name + ", " + UserText.printable(problem), e);
    } catch (IOException e) {
      throw new BadInputException("Cannot read " + name + ": " + FileErrors.reason(e) + ".", e);
    }
  }

  private static JsonParser jsonParser(String text) throws IOException {
    // NaN passes the parser so that the getter can refuse it by its key.
    return JsonFactory.builder()
        .enable(
            JsonReadFeature.ALLOW_JAVA_COMMENTS,
            JsonReadFeature.ALLOW_TRAILING_COMMA,
            JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
        .build()
        .createParser(text);
  }

  private static String jsonProblem(JsonProcessingException e, int line) {
    String problem =
        e.getOriginalMessage().replaceFirst("(?s) \\((start marker|for \\w+ starting) at .*", "");
    return "line %s: not valid JSON: %s. Check the commas, quotes and brackets."
        .formatted(line, problem);
  }

  private DocumentNode root() throws IOException {
    if (parser.nextToken() == null) {
      return new DocumentNode(file, 1, "", new DocumentNode.Entries(Map.of()));
    }
    DocumentNode root = value("", line(), 0);
    while (parser.nextToken() != null) {
      if (!isNull()) {
        throw error("a second document starts here. Keep one document in a file.");
      }
    }
    return root;
  }

  private DocumentNode value(String key, int line, int depth) throws IOException {
    if (depth > DEEPEST) {
      throw error("values are nested more than " + DEEPEST + " deep. Check the brackets.");
    }
    if (yaml && YamlSyntax.isAlias(parser)) {
      String alias = UserText.quote("*" + parser.getText());
      throw error(
          "YAML aliases such as " + alias + " are not supported. Write the value out in full.");
    }
    DocumentNode.Content content;
    if (parser.currentToken() == JsonToken.START_OBJECT) {
      content = entries(depth);
    } else if (parser.currentToken() == JsonToken.START_ARRAY) {
      List<DocumentNode> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        items.add(value(key + "[" + items.size() + "]", line(), depth + 1));
      }
      content = new DocumentNode.Items(List.copyOf(items));
    } else if (isNull()) {
      content =
          depth == 0
              ? new DocumentNode.Entries(Map.of())
              : new DocumentNode.Null(parser.getText().isEmpty());
    } else {
      content = new DocumentNode.Scalar(parser.getText());
    }
    return new DocumentNode(file, line, key, content);
  }

  private DocumentNode.Entries entries(int depth) throws IOException {
    Map<String, DocumentNode> entries = new LinkedHashMap<>();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      int line = line();
      if (name.length() > LONGEST_KEY) {
        throw error("a key has more than " + LONGEST_KEY + " characters. Check the quotes.");
      }
      DocumentNode earlier = entries.get(name);
      if (earlier != null) {
        throw error(
            "%s is already given on line %s. Keep one of them."
                .formatted(UserText.quote(name), earlier.line()));
      }
      parser.nextToken();
      entries.put(name, value(name, line, depth + 1));
    }
    return new DocumentNode.Entries(Collections.unmodifiableMap(entries));
  }

  private boolean isNull() {
    return parser.currentToken() == JsonToken.VALUE_NULL;
  }

  private int line() {
    return parser.currentTokenLocation().getLineNr();
  }

  private BadInputException error(String message) {
    return new BadInputException(file + ", line " + line() + ": " + message);
  }
}
