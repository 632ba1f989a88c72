package io.joulegraph.graph.internal.rule;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What inference knows of a tensor, a sequence or an optional.
 *
 * @param elements present for a sequence
 * @param unknownBecause the root cause, present exactly when the tensor has no shape
 */
public record ValueInfo(
    Tensor tensor,
    Kind kind,
    @Nullable Contents contents,
    List<ValueInfo> elements,
    @Nullable String unknownBecause) {
  /** An optional that holds something is that thing itself. */
  public enum Kind {
    TENSOR,
    SEQUENCE,
    EMPTY_OPTIONAL
  }

  public static ValueInfo of(DataType type, Shape shape) {
    return new ValueInfo(
        new Tensor("", type, shape, false, null), Kind.TENSOR, null, List.of(), null);
  }

  public static ValueInfo of(DataType type, long... sizes) {
    return of(type, Shape.of(sizes));
  }

  public static ValueInfo of(StoredTensor stored) {
    TensorData values = stored.values();
    boolean whole = values != null && values.count() == stored.shape().count();
    return of(stored.type(), stored.shape())
        .withContents(values != null && whole ? Contents.of(values) : null);
  }

  public static ValueInfo unknown(DataType type, String because) {
    return new ValueInfo(
        new Tensor("", type, null, false, null), Kind.TENSOR, null, List.of(), because);
  }

  public static ValueInfo sequence(DataType type, List<ValueInfo> elements) {
    long count = 0;
    for (ValueInfo element : elements) {
      count = Math.addExact(count, element.shape().count());
    }
    return new ValueInfo(of(type, count).tensor, Kind.SEQUENCE, null, List.copyOf(elements), null);
  }

  public static ValueInfo emptyOptional() {
    return new ValueInfo(
        of(DataType.UNDEFINED, 0).tensor, Kind.EMPTY_OPTIONAL, null, List.of(), null);
  }

  /** The root cause behind the first of these values that has no shape; null if all have one. */
  public static @Nullable String firstUnknown(List<? extends @Nullable ValueInfo> values) {
    for (int i = 0; i < values.size(); i++) {
      ValueInfo value = values.get(i);
      if (value != null && value.unknownBecause != null) {
        return value.unknownBecause;
      }
    }
    return null;
  }

  public String name() {
    return tensor.name();
  }

  public boolean isConstant() {
    return tensor.isConstant();
  }

  public DataType type() {
    return tensor.type();
  }

  /** Throws {@link UnknownShapeException} with the root cause where there is none. */
  public Shape shape() {
    Shape shape = tensor.shape();
    if (shape == null) {
      throw new UnknownShapeException(requireNonNull(unknownBecause));
    }
    return shape;
  }

  public ValueInfo withContents(@Nullable Contents newContents) {
    TensorData listed = newContents == null ? null : newContents.dense();
    Tensor holder = new Tensor(tensor.name(), type(), tensor.shape(), tensor.isConstant(), listed);
    return new ValueInfo(holder, kind, newContents, elements, unknownBecause);
  }

  public ValueInfo named(String name, boolean constant) {
    Tensor named = new Tensor(name, type(), tensor.shape(), constant, tensor.values());
    return new ValueInfo(named, kind, contents, elements, unknownBecause);
  }

  /** The same shapes with unknown contents. */
  public ValueInfo withoutContents() {
    return kind == Kind.SEQUENCE
        ? sequence(type(), elements.stream().map(ValueInfo::withoutContents).toList())
        : withContents(null);
  }

  public boolean hasSameShape(ValueInfo other) {
    boolean alike =
        kind == other.kind
            && Objects.equals(tensor.shape(), other.tensor.shape())
            && elements.size() == other.elements.size();
    for (int i = 0; alike && i < elements.size(); i++) {
      alike = elements.get(i).hasSameShape(other.elements.get(i));
    }
    return alike;
  }
}
