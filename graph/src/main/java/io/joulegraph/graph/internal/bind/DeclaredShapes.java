package io.joulegraph.graph.internal.bind;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The shapes that a file declares, used only for a value whose shape cannot be inferred. */
public final class DeclaredShapes {
  private final InputShapes dimensions;

  public DeclaredShapes(InputShapes dimensions) {
    this.dimensions = dimensions;
  }

  /** The declared shape with bound symbols substituted; null if a size is unbound or stale. */
  public @Nullable ValueInfo resolve(@Nullable DeclaredType declared, DataType inferred) {
    if (dimensions.overridden()
        || !(declared instanceof DeclaredType.OfTensor tensor)
        || tensor.dimensions() == null) {
      return null;
    }
    List<DeclaredType.Dimension> axes = tensor.dimensions();
    long[] sizes = new long[axes.size()];
    for (int axis = 0; axis < sizes.length; axis++) {
      Long size = dimensions.sizeOf(axes.get(axis));
      if (size == null || size < 0) {
        return null;
      }
      sizes[axis] = size;
    }
    DataType type = tensor.type() == DataType.UNDEFINED ? inferred : tensor.type();
    return type == DataType.UNDEFINED ? null : ValueInfo.of(type, sizes);
  }

  /**
   * Whether a declared shape has a symbol, so that it resolves only by the sizes that the user
   * binds.
   */
  public static boolean isSymbolic(@Nullable DeclaredType declared) {
    return declared instanceof DeclaredType.OfTensor tensor
        && tensor.dimensions() != null
        && tensor.dimensions().stream().anyMatch(DeclaredType.Symbol.class::isInstance);
  }

  /** Whether the declared shape differs from the inferred one, which shows it to be stale. */
  public boolean contradicts(@Nullable DeclaredType declared, Tensor inferred) {
    ValueInfo stored = inferred.shape() == null ? null : resolve(declared, inferred.type());
    return stored != null && !stored.shape().equals(inferred.shape());
  }

  /**
   * The options that would bind a declared shape, as the end of a sentence; empty if none would.
   */
  public String remedy(@Nullable DeclaredType declared) {
    if (dimensions.overridden()
        || !(declared instanceof DeclaredType.OfTensor tensor)
        || tensor.dimensions() == null) {
      return "";
    }
    Set<String> options = new LinkedHashSet<>();
    for (DeclaredType.Dimension dimension : tensor.dimensions()) {
      if (dimensions.sizeOf(dimension) == null) {
        String name = InputShapes.bindableName(dimension);
        if (name == null) {
          return "";
        }
        options.add(ErrorHints.option("--dim", name, "=N"));
      }
    }
    return options.isEmpty() ? "" : "; size its output with " + String.join(" ", options);
  }
}
