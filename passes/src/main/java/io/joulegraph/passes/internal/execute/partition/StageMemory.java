package io.joulegraph.passes.internal.execute.partition;

import java.util.stream.LongStream;

/**
 * The most that one GPU holds, without a runtime's workspace or an allocator's slack.
 *
 * @param activationBytes those kept for the backward pass, those in use, and weights that ZeRO 3
 *     has gathered
 */
public record StageMemory(
    long weightBytes,
    long gradientBytes,
    long optimizerBytes,
    long activationBytes,
    long cacheBytes) {
  public long totalBytes() {
    return LongStream.of(weightBytes, gradientBytes, optimizerBytes, activationBytes, cacheBytes)
        .reduce(0, Math::addExact);
  }
}
