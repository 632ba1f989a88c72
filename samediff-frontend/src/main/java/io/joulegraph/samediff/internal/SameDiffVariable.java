package io.joulegraph.samediff.internal;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.TensorData;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A variable that no operator writes.
 *
 * @param sizes a negative one is dynamic; absent where even the rank is not given
 * @param values absent unless {@link #keepsValues} holds
 */
public record SameDiffVariable(
    String name,
    Kind kind,
    DataType type,
    @Nullable List<Long> sizes,
    @Nullable TensorData values) {
  private static final int MAX_FLOATS = 16;

  /** Where its contents come from. */
  public enum Kind {
    WEIGHT,
    CONSTANT,
    PLACEHOLDER
  }

  /** Whether an array may decide shapes, as a list of axes or the limits of a range do. */
  public static boolean keepsValues(DataType type, long count) {
    return switch (type) {
      case FLOAT, DOUBLE -> count <= MAX_FLOATS;
      case BOOL, INT8, INT16, INT32, INT64 -> count <= TensorData.MAX_ELEMENTS;
      default -> false;
    };
  }
}
