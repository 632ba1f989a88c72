package io.joulegraph.onnx.internal.read;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds the modules around a node. Whichever exporter wrote it, an index stays with its list:
 * {@code [encoder, layer.0, attention]}.
 */
final class ModuleScopes {
  /** A Python list of each enclosing module's dotted path, then the node's own name. */
  private static final String NAME_SCOPES = "pkg.torch.onnx.name_scopes";

  /** The same as {@code path: class/path: class/name: operator}. */
  private static final String NAMESPACE = "namespace";

  /** Nodes of one module share one list. */
  private final Map<String, List<String>> byPath = new HashMap<>();

  List<String> of(String name, Map<String, String> metadata) {
    String scopes = metadata.get(NAME_SCOPES);
    if (scopes != null) {
      return segments(lastButOne(scopes, "', '").replace("['", ""));
    }
    String namespace = metadata.get(NAMESPACE);
    if (namespace != null) {
      return segments(
          namespace.contains(": ") ? before(lastButOne(namespace, "/"), ':') : parent(namespace));
    }
    // TensorFlow's converters join the names of fused nodes with semicolons.
    return segments(parent(before(name, ';')));
  }

  private List<String> segments(String path) {
    return byPath.computeIfAbsent(path, ModuleScopes::split);
  }

  private static List<String> split(String path) {
    List<String> segments = new ArrayList<>();
    String[] modules = path.split("/");
    for (int i = 0; i < modules.length; i++) {
      // TorchScript names a Sequential twice: /layer1/layer1.0/.
      if (i + 1 < modules.length && modules[i + 1].startsWith(modules[i] + ".")) {
        continue;
      }
      for (String part : modules[i].split("\\.")) {
        int last = segments.size() - 1;
        if (last >= 0 && isIndex(part)) {
          segments.set(last, segments.get(last) + "." + part);
        } else if (!part.isEmpty()) {
          segments.add(part);
        }
      }
    }
    return List.copyOf(segments);
  }

  private static boolean isIndex(String part) {
    return !part.isEmpty() && Character.isDigit(part.charAt(0));
  }

  private static String lastButOne(String list, String separator) {
    int end = list.lastIndexOf(separator);
    if (end < 0) {
      return "";
    }
    int start = list.lastIndexOf(separator, end - separator.length());
    return list.substring(start < 0 ? 0 : start + separator.length(), end);
  }

  private static String parent(String path) {
    return path.substring(0, Math.max(0, path.lastIndexOf('/')));
  }

  private static String before(String text, char mark) {
    int end = text.indexOf(mark);
    return end < 0 ? text : text.substring(0, end);
  }
}
