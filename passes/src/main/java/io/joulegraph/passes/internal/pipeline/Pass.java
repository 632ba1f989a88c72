package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;
import java.util.List;

/** The compiler passes, in the order in which {@link PassPipeline} runs them. */
public enum Pass {
  /** Binds dimensions, inlines functions, decides control flow, and infers shapes and constants. */
  INFER,
  /** Takes out all but four of a run of equal layers, where that saves time. */
  FOLD_LAYERS,
  /** Retypes floating-point tensors for {@code --dtype}. */
  CONVERT_TYPES,
  /** Folds quantize and dequantize operators into integer kernels. */
  FOLD_QUANTIZATION,
  /** Lets scatters update caches in place, and makes the runtime's own graph rewrites. */
  REWRITE,
  /**
   * Finds each operator's kernels. Sharding and fusion both decide by them, so this comes first.
   */
  LOWER,
  /** Takes one GPU's share of each operator, and inserts collectives. */
  SHARD,
  /** Chooses fusions by predicted gain, where the runtime or a search asks for them. */
  FUSE,
  /** Derives the gradient kernels, in training. */
  BACKWARD;

  public String label() {
    return UserText.spelling(this).replace('_', '-');
  }

  public static List<String> labels() {
    return Arrays.stream(values()).map(Pass::label).toList();
  }

  public static Pass named(String name) {
    int index = labels().indexOf(UserText.normalized(name).replace('_', '-'));
    if (index < 0) {
      throw new BadInputException(
          "unknown pass %s. Use one of: %s."
              .formatted(UserText.quote(name), String.join(", ", labels())));
    }
    return values()[index];
  }
}
