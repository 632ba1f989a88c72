package io.joulegraph.passes.internal.scenario;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;

/**
 * Decoding steps that are priced as their middle one. Work grows linearly with the cache, and the
 * count is odd, so MACs and bytes come out exact.
 *
 * @param cached the tokens in the cache at the middle step
 */
public record DecodeSpan(long cached, long steps) {
  private static final int MOST = 12;

  /**
   * The prompt's pass gives the first token, so one step fewer follows than there are tokens.
   *
   * @param bends cache lengths at which a span must start, since work is not linear across them
   */
  public static List<DecodeSpan> of(long promptTokens, long outputTokens, SortedSet<Long> bends) {
    long steps = outputTokens - 1;
    long length = ((steps + MOST - 1) / MOST) | 1;
    long end = Math.addExact(promptTokens, steps);
    List<DecodeSpan> spans = new ArrayList<>();
    for (long start = promptTokens; start < end; ) {
      SortedSet<Long> later = bends.tailSet(start + 1);
      long left = (later.isEmpty() ? end : Math.min(end, later.first())) - start;
      long taken = left >= length ? length : left - 1 + left % 2;
      spans.add(new DecodeSpan(start + taken / 2, taken));
      start += taken;
    }
    return spans;
  }
}
