package io.joulegraph.samediff.internal;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.frontend.Annotations;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The annotations of a SameDiff graph. SameDiff has no metadata, so they are the UTF-8 bytes of a
 * constant that no operator reads: a line for each key, with the operator's name (empty for the
 * whole graph), the key and the value between tabs.
 */
public record AnnotationText(
    Map<String, String> onGraph, Map<String, Map<String, String>> byOperator) {
  public static final String CONSTANT = "joulegraph.annotations";
  public static final AnnotationText NONE = new AnnotationText(Map.of(), Map.of());

  private static final String HEADER = "joulegraph annotations, format_version ";
  private static final int FORMAT_VERSION = 1;
  private static final String SPECIAL = "\\\t\n";
  private static final String ESCAPED = "\\tn";

  /** The same annotations by operator name, which is unique in a SameDiff graph. */
  public static AnnotationText of(Graph graph, Annotations annotations) {
    Map<String, Map<String, String>> byOperator = new LinkedHashMap<>();
    for (Node node : graph.nodes()) {
      byOperator.put(node.name(), annotations.byNodeId().getOrDefault(node.id(), Map.of()));
    }
    return new AnnotationText(annotations.model(), byOperator);
  }

  public static AnnotationText parse(byte[] bytes) {
    String[] lines = new String(bytes, StandardCharsets.UTF_8).split("\n", -1);
    if (!lines[0].matches(HEADER + "[1-9][0-9]{0,8}") || !lines[lines.length - 1].isEmpty()) {
      throw damaged();
    }
    int version = Integer.parseInt(lines[0].substring(HEADER.length()));
    if (version > FORMAT_VERSION) {
      throw new GraphException(
          "its annotations have format version %s, but this joulegraph reads version %s. Upgrade joulegraph."
              .formatted(version, FORMAT_VERSION));
    }
    Map<String, String> onGraph = new LinkedHashMap<>();
    Map<String, Map<String, String>> byOperator = new LinkedHashMap<>();
    for (int i = 1; i < lines.length - 1; i++) {
      String[] fields = lines[i].split("\t", -1);
      if (fields.length != 3) {
        throw damaged();
      }
      Map<String, String> keys =
          fields[0].isEmpty()
              ? onGraph
              : byOperator.computeIfAbsent(unescape(fields[0]), name -> new LinkedHashMap<>());
      keys.put(unescape(fields[1]), unescape(fields[2]));
    }
    return new AnnotationText(onGraph, byOperator);
  }

  public byte[] bytes() {
    StringBuilder text = new StringBuilder(HEADER + FORMAT_VERSION + "\n");
    append(text, "", onGraph);
    byOperator.forEach((name, keys) -> append(text, name, keys));
    return text.toString().getBytes(StandardCharsets.UTF_8);
  }

  private static void append(StringBuilder text, String name, Map<String, String> keys) {
    keys.forEach(
        (key, value) ->
            text.append(String.join("\t", escape(name), escape(key), escape(value))).append('\n'));
  }

  private static String escape(String text) {
    return text.replace("\\", "\\\\").replace("\t", "\\t").replace("\n", "\\n");
  }

  private static String unescape(String text) {
    StringBuilder plain = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      if (next == '\\') {
        int which = ++i < text.length() ? ESCAPED.indexOf(text.charAt(i)) : -1;
        if (which < 0) {
          throw damaged();
        }
        next = SPECIAL.charAt(which);
      }
      plain.append(next);
    }
    return plain.toString();
  }

  private static GraphException damaged() {
    return new GraphException(
        "its constant '" + CONSTANT + "' is damaged. Annotate the original graph again.");
  }
}
