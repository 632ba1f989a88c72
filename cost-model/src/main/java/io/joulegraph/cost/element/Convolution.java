package io.joulegraph.cost.element;

import io.joulegraph.cost.calculus.internal.Require;

/**
 * A convolution of any rank, with its spatial axes flattened.
 *
 * @param positions places per sample where the window is applied: those of the output, or of the
 *     input for a transposed convolution
 * @param window taps of the window per channel: 9 for 3×3
 */
public record Convolution(
    long batch,
    long inputChannels,
    long outputChannels,
    long groups,
    long positions,
    long window,
    Precision precision,
    long inputBytes,
    long weightBytes,
    long outputBytes)
    implements Element {
  public Convolution {
    SizeChecks.requireNotNegative(
        "Convolution", batch, inputChannels, outputChannels, positions, window);
    SizeChecks.requireNotNegative("Convolution", inputBytes, weightBytes, outputBytes);
    Require.atLeast("the groups of a Convolution", groups, 1);
  }

  @Override
  public long macs() {
    return SizeChecks.product(batch, positions, outputChannels, inputChannels / groups, window);
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
