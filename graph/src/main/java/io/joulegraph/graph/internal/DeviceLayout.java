package io.joulegraph.graph.internal;

import java.util.List;
import java.util.OptionalLong;

/**
 * How a model's file says that it is spread over devices.
 *
 * @param alternatives the other configurations in the file, which are not read
 * @param nodes those of the main graph that are annotated, in its order
 */
public record DeviceLayout(
    String name, long devices, List<String> alternatives, List<NodePlacement> nodes) {
  /**
   * One annotated node.
   *
   * @param index its index among the nodes of the main graph
   */
  public record NodePlacement(int index, OptionalLong stage, List<ShardedAxis> axes) {}

  /** An axis of a tensor that is split; a negative one counts from the end. */
  public record ShardedAxis(String tensor, long axis, long shards) {}
}
