package io.joulegraph.cli.internal;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/** JSON and YAML as a parser other than ours reads them. */
final class Trees {
  private Trees() {}

  static JsonNode read(Path file) {
    try {
      return file.toString().endsWith(".json")
          ? parse(Files.readString(file))
          : new YAMLMapper().readTree(file.toFile());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static JsonNode parse(String json) throws IOException {
    return new ObjectMapper().readTree(json);
  }

  /** The root and everything inside it, by JSON pointer. */
  static Map<String, JsonNode> parts(JsonNode root) {
    Map<String, JsonNode> parts = new LinkedHashMap<>();
    collect("", root, parts);
    return parts;
  }

  private static void collect(String pointer, JsonNode node, Map<String, JsonNode> parts) {
    parts.put(pointer, node);
    node.properties()
        .forEach(each -> collect(pointer + "/" + each.getKey(), each.getValue(), parts));
    for (int index = 0; node.isArray() && index < node.size(); index++) {
      collect(pointer + "/" + index, node.get(index), parts);
    }
  }
}
