package io.joulegraph.passes.internal.search.reorder;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.internal.mechanism.CacheMechanism;
import java.util.Arrays;

/**
 * A quick judge of swaps: the cache mechanism alone, over the swapped blocks and as many on either
 * side as flush the cache.
 */
final class CacheWindow implements SwapDescent.Judge {
  private static final int WIDEST_MARGIN = 12;

  /** Blocks share buffers, so it takes more traffic than the cache holds to flush it. */
  private static final int FILLS = 3;

  private final CacheMechanism cache = new CacheMechanism();
  private final MovableNodes blocks;
  private final Hardware hardware;
  private final double[] bytes;
  private final double flushBytes;

  CacheWindow(MovableNodes blocks, Hardware hardware) {
    this.blocks = blocks;
    this.hardware = hardware;
    flushBytes = FILLS * hardware.get(CacheMechanism.CAPACITY, 0) * (1 << 20);
    bytes = new double[blocks.precedence().size()];
    Arrays.setAll(
        bytes,
        block ->
            blocks.activities(block).stream()
                .mapToDouble(each -> each.trace().accessedBytes())
                .sum());
  }

  @Override
  public double joules(int[] order, int from, int to) {
    Mechanism.State state = cache.enter(hardware, Context.NULL).orElse(null);
    if (state == null) {
      return 0;
    }
    double joules = 0;
    int end = to + margin(order, to, 1);
    for (int place = from - margin(order, from - 1, -1); place < end; place++) {
      for (Activity activity : blocks.activities(order[place])) {
        Mechanism.Effect effect = state.start(activity);
        joules += effect.seconds() * activity.signature().staticWatts() + effect.dynamicJoules();
      }
    }
    return joules;
  }

  private int margin(int[] order, int first, int direction) {
    int count = 0;
    double traffic = 0;
    for (int place = first;
        place >= 0 && place < order.length && count < WIDEST_MARGIN && traffic < flushBytes;
        place += direction) {
      traffic += bytes[order[place]];
      count++;
    }
    return count;
  }
}
