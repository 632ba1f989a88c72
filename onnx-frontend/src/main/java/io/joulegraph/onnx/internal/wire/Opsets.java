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
  public static void read(ProtoReader wire, Map<String, Integer> into) throws IOException {
    String domain = "";
    long version = 0;
    while (wire.next()) {
      switch (wire.field()) {
        case DOMAIN -> domain = domain(wire.text());
        case VERSION -> version = wire.integer();
        default -> wire.skip();
      }
    }
    if (version < 0 || version > Integer.MAX_VALUE) {
      throw new GraphException(
          "it imports the impossible opset " + version + ". Export the model again.");
    }
    into.put(domain, Math.max((int) version, into.getOrDefault(domain, 0)));
  }

  /** An import of the standard domain. */
  public static byte[] standard(int version) throws IOException {
    return new ProtoWriter().text(DOMAIN, "").integer(VERSION, version).done();
  }

  public static void requireSupported(Map<String, Integer> opsets) {
    int version = opsets.getOrDefault("", OLDEST);
    if (version < OLDEST) {
      throw new GraphException(
          "it uses ONNX opset "
              + version
              + ", and the oldest supported is "
              + OLDEST
              + ". Upgrade it with onnx.version_converter.convert_version.");
    }
  }
}
