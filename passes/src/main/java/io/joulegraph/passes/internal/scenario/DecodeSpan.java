package io.joulegraph.passes.internal.scenario;

import java.util.ArrayList;
import java.util.List;

/**
 * Decoding steps that are priced as their middle one. Work grows linearly with the cache, and the
 * count is odd, so MACs and bytes come out exact.
 *
 * @param cached the tokens in the cache at the middle step
 */
public record DecodeSpan(long cached, long steps) {
  private static final int MOST = 12;

  /** The prompt's pass gives the first token, so one step fewer follows than there are tokens. */
  public static List<DecodeSpan> of(long promptTokens, long outputTokens) {
    long steps = outputTokens - 1;
    long length = ((steps + MOST - 1) / MOST) | 1;
    List<DecodeSpan> stretches = new ArrayList<>();
    for (long done = 0; done < steps; ) {
      long left = steps - done;
      long taken = left >= length ? length : left - 1 + left % 2;
      stretches.add(new DecodeSpan(Math.addExact(promptTokens, done + taken / 2), taken));
      done += taken;
    }
    return stretches;
  }
}
