package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Attention;
import java.util.OptionalDouble;

/**
 * Fused attention over the keys that are valid and inside its window. The queries are the last
 * positions of each sequence.
 *
 * @param unwindowed over the mean number of valid keys
 * @param countedKeys the keys that one query may see, summed over the batch. A causal mask takes
 *     nothing from them, as in {@link Attention#macs}
 * @param windowKeys the keys that the average query sees; empty if no window hides any
 */
public record AttentionWork(Attention unwindowed, long countedKeys, OptionalDouble windowKeys) {
  private static final long QUERY_BLOCK = 128;

  /** How many keys a query sees before and after its own position. Negative means all. */
  record Window(long before, long after) {
    static final Window NONE = new Window(-1, -1);
  }

  /**
   * Cuts attention over a whole buffer down to the keys that count.
   *
   * @param lengths the valid keys of each sequence, or one number for them all
   */
  static AttentionWork of(Attention whole, long[] lengths, Window window) {
    long valid = 0;
    long counted = 0;
    double visible = 0;
    boolean hides = false;
    for (long length : lengths) {
      long keys = Math.max(0, Math.min(length, whole.keyLength()));
      long queries = Math.min(whole.queryLength(), keys);
      long before = window.before < 0 ? keys : Math.min(keys, window.before);
      long after = whole.causal() ? 0 : window.after < 0 ? keys : Math.min(keys, window.after);
      hides |= before < keys - 1 || (!whole.causal() && after < queries - 1);
      valid = Math.addExact(valid, keys);
      counted += Math.min(keys, Math.addExact(before, Math.min(queries, after + 1)));
      double others =
          cappedSum(keys, before) - cappedSum(keys - queries, before) + cappedSum(queries, after);
      visible += queries == 0 ? 0 : 1 + others / (double) queries;
    }
    return new AttentionWork(
        resized(whole, 1, ceilDiv(valid, lengths.length)),
        Math.multiplyExact(counted, whole.batch()) / lengths.length,
        hides ? OptionalDouble.of(visible / lengths.length) : OptionalDouble.empty());
  }

  /** The sum of min(i, cap) over all i below {@code count}. */
  private static double cappedSum(long count, long cap) {
    double rising = (double) Math.min(count, cap);
    return rising * (rising - 1) / 2 + ((double) count - rising) * (double) cap;
  }

  /** One GPU's share, given as its attention without the window. */
  public AttentionWork share(Attention local) {
    return new AttentionWork(
        local, Math.multiplyExact(countedKeys, local.batch()) / unwindowed.batch(), windowKeys);
  }

  long macs() {
    long perKey =
        Math.multiplyExact(
            unwindowed.queryLength(), unwindowed.headSize() + unwindowed.valueHeadSize());
    return Math.multiplyExact(countedKeys, Math.multiplyExact(unwindowed.heads(), perKey));
  }

  /**
   * The kernel. An element has no window, so a sequence that is longer than its window becomes a
   * batch of chunks, each with its own keys. That keeps the number of scores, and about one read of
   * each key.
   */
  public Attention element() {
    if (windowKeys.isEmpty()) {
      return unwindowed;
    }
    double seen = Math.max(1, windowKeys.getAsDouble());
    // In a causal square, the average query sees half the keys.
    double square = unwindowed.causal() ? 2 * seen - 1 : seen;
    long queries = unwindowed.queryLength();
    long chunks =
        Math.max(1, Math.min(queries / QUERY_BLOCK, Math.round((double) queries / square)));
    double masked =
        unwindowed.causal() ? (Math.min((double) ceilDiv(queries, chunks), square) - 1) / 2 : 0;
    return resized(unwindowed, chunks, Math.round(seen + masked));
  }

  private static Attention resized(Attention a, long chunks, long keys) {
    return new Attention(
        Math.multiplyExact(a.batch(), chunks),
        a.heads(),
        a.keyValueHeads(),
        ceilDiv(a.queryLength(), chunks),
        keys,
        a.headSize(),
        a.valueHeadSize(),
        a.causal(),
        a.precision(),
        a.cachePrecision());
  }

  private static long ceilDiv(long size, long by) {
    return -Math.floorDiv(-size, by);
  }
}
