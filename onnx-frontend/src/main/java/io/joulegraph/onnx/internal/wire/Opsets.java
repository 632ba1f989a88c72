package io.joulegraph.onnx.internal.wire;

import io.joulegraph.graph.internal.GraphException;
import java.io.IOException;
import java.util.Map;

/** The versions of the operator sets that a model or a function imports. */
public final class Opsets {
  /** Before this version, broadcasting followed other rules. */
  private static final int OLDEST = 7;

  private static final int DOMAIN = 1;
  private static final int VERSION = 2;

  private Opsets() {}

  /** The standard domain has two spellings. */
  public static String domain(String spelling) {
    return spelling.equals("ai.onnx") ? "" : spelling;
  }

  /** Adds one import. Of two for one domain the higher holds, as {@code onnx.proto} says. */
  public static void read(ProtoReader proto, Map<String, Integer> into) throws IOException {
    String domain = domain(proto.text(DOMAIN));
    long version = proto.integer(VERSION).orElse(0);
    if (version < 0 || version > Integer.MAX_VALUE) {
      throw new GraphException(
          "it imports the impossible opset " + version + ". Export the model again.");
    }
    into.put(domain, Math.max((int) version, into.getOrDefault(domain, 0)));
  }

  public static byte[] encode(String domain, int version) throws IOException {
    return new ProtoWriter().text(DOMAIN, domain).integer(VERSION, version).toBytes();
  }

  public static void requireSupported(Map<String, Integer> opsets) {
    int version = opsets.getOrDefault("", OLDEST);
    if (version < OLDEST) {
      throw new GraphException(
          "it uses ONNX opset %s, and the oldest supported is %s. Upgrade it with onnx.version_converter.convert_version."
              .formatted(version, OLDEST));
    }
  }
}
