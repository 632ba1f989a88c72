package io.joulegraph.cli.internal;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a Chrome trace as a viewer would. */
final class Traces {
  private static final Pattern REPLICAS = Pattern.compile("\\(each of (\\d+)\\)");

  private Traces() {}

  /** The area under the power curves, times each device's replicas. */
  static double joules(JsonNode trace) {
    Map<JsonNode, Long> replicas = new HashMap<>();
    Map<JsonNode, JsonNode> previous = new HashMap<>();
    double joules = 0;
    for (JsonNode event : trace.required("traceEvents")) {
      JsonNode device = event.required("pid");
      Matcher several = REPLICAS.matcher(event.at("/args/name").asText());
      if (several.find()) {
        replicas.put(device, Long.parseLong(several.group(1)));
      }
      JsonNode before =
          event.required("ph").asText().equals("C") ? previous.put(device, event) : null;
      if (before != null) {
        double seconds = 1e-6 * (event.get("ts").doubleValue() - before.get("ts").doubleValue());
        joules += replicas.getOrDefault(device, 1L) * before.at("/args/W").doubleValue() * seconds;
      }
    }
    return joules;
  }
}
