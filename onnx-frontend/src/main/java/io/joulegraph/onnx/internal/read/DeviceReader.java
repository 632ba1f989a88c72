package io.joulegraph.onnx.internal.read;

import io.joulegraph.graph.internal.DeviceLayout;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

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
      names.add(configuration.text(CONFIGURATION_NAME));
    }
    List<DeviceLayout.NodePlacement> nodes = new ArrayList<>();
    int index = 0;
    for (ProtoReader piece : graph) {
      for (ProtoReader node : piece.messages(Fields.GRAPH_NODE)) {
        for (ProtoReader placement : node.messages(Fields.NODE_DEVICES)) {
          if (placement.text(PLACEMENT_CONFIGURATION).equals(names.get(0))) {
            nodes.add(
                new DeviceLayout.NodePlacement(
                    index, placement.integer(PLACEMENT_STAGE), axes(placement)));
          }
        }
        index++;
      }
    }
    long devices = configurations.get(0).integer(CONFIGURATION_DEVICES).orElse(0);
    List<String> others = List.copyOf(names.subList(1, names.size()));
    return Optional.of(new DeviceLayout(names.get(0), devices, others, List.copyOf(nodes)));
  }

  /** An axis that is several axes merged has a number of shards for each. */
  private static List<DeviceLayout.ShardedAxis> axes(ProtoReader placement) throws IOException {
    List<DeviceLayout.ShardedAxis> axes = new ArrayList<>();
    for (ProtoReader sharding : placement.messages(PLACEMENT_SHARDING)) {
      for (ProtoReader axis : sharding.messages(SHARDING_AXIS)) {
        double shards = 1;
        for (ProtoReader factor : axis.messages(AXIS_FACTOR)) {
          shards *= (double) factor.integer(FACTOR_SHARDS).orElse(1);
        }
        String tensor = sharding.text(SHARDING_TENSOR);
        long number = axis.integer(AXIS_NUMBER).orElse(0);
        axes.add(new DeviceLayout.ShardedAxis(tensor, number, (long) shards));
      }
    }
    return List.copyOf(axes);
  }
}
