package io.joulegraph.onnx.internal.read;

import io.joulegraph.graph.internal.DeviceLayout;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Reads the multi-device annotations of IR version 11. Of several configurations it takes the
 * first.
 */
final class DeviceReader {
  private static final int CONFIGURATION_NAME = 1;
  private static final int CONFIGURATION_DEVICES = 2;
  private static final int PLACEMENT_CONFIGURATION = 1;
  private static final int PLACEMENT_SHARDING = 2;
  private static final int PLACEMENT_STAGE = 3;
  private static final int SHARDING_TENSOR = 1;
  private static final int SHARDING_AXIS = 4;
  private static final int AXIS_NUMBER = 1;
  private static final int AXIS_FACTOR = 2;
  private static final int FACTOR_SHARDS = 3;

  private DeviceReader() {}

  static Optional<DeviceLayout> read(List<ProtoReader> configurations, List<ProtoReader> graph)
      throws IOException {
    if (configurations.isEmpty()) {
      return Optional.empty();
    }
    List<String> names = new ArrayList<>();
    for (ProtoReader configuration : configurations) {
      names.add(text(configuration, CONFIGURATION_NAME));
    }
    List<DeviceLayout.NodePlacement> nodes = new ArrayList<>();
    int index = 0;
    for (ProtoReader piece : graph) {
      for (ProtoReader node : messages(piece, Fields.GRAPH_NODE)) {
        for (ProtoReader placement : messages(node, Fields.NODE_DEVICES)) {
          if (text(placement, PLACEMENT_CONFIGURATION).equals(names.get(0))) {
            nodes.add(
                new DeviceLayout.NodePlacement(
                    index, integer(placement, PLACEMENT_STAGE), axes(placement)));
          }
        }
        index++;
      }
    }
    return Optional.of(
        new DeviceLayout(
            names.get(0),
            integer(configurations.get(0), CONFIGURATION_DEVICES).orElse(0),
            List.copyOf(names.subList(1, names.size())),
            List.copyOf(nodes)));
  }

  /** An axis that is several axes merged has a number of shards for each. */
  private static List<DeviceLayout.ShardedAxis> axes(ProtoReader placement) throws IOException {
    List<DeviceLayout.ShardedAxis> axes = new ArrayList<>();
    for (ProtoReader sharding : messages(placement, PLACEMENT_SHARDING)) {
      for (ProtoReader axis : messages(sharding, SHARDING_AXIS)) {
        double shards = 1;
        for (ProtoReader factor : messages(axis, AXIS_FACTOR)) {
          shards *= (double) integer(factor, FACTOR_SHARDS).orElse(1);
        }
        axes.add(
            new DeviceLayout.ShardedAxis(
                text(sharding, SHARDING_TENSOR),
                integer(axis, AXIS_NUMBER).orElse(0),
                (long) shards));
      }
    }
    return List.copyOf(axes);
  }

  private static List<ProtoReader> messages(ProtoReader message, int field) throws IOException {
    List<ProtoReader> found = new ArrayList<>();
    ProtoReader wire = message.again();
    while (wire.seek(field)) {
      found.add(wire.message());
    }
    return found;
  }

  private static String text(ProtoReader message, int field) throws IOException {
    ProtoReader wire = message.again();
    return wire.seek(field) ? wire.text() : "";
  }

  private static OptionalLong integer(ProtoReader message, int field) throws IOException {
    ProtoReader wire = message.again();
    return wire.seek(field) ? OptionalLong.of(wire.integer()) : OptionalLong.empty();
  }
}
