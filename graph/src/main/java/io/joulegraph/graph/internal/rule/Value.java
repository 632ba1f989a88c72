package io.joulegraph.graph.internal.rule;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Values;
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
public record Value(
    Tensor tensor,
    Kind kind,
    @Nullable Contents contents,
    List<Value> elements,
    @Nullable String unknownBecause) {
  /** An optional that holds something is that thing itself. */
  public enum Kind {
    TENSOR,
    SEQUENCE,
    EMPTY_OPTIONAL
  }

  public static Value of(DataType type, Shape shape) {
    return new Value(new Tensor("", type, shape, false, null), Kind.TENSOR, null, List.of(), null);
  }

  public static Value of(DataType type, long... sizes) {
    return of(type, Shape.of(sizes));
  }

  public static Value of(StoredTensor stored) {
    Values values = stored.values();
    boolean whole = values != null && values.count() == stored.shape().count();
    return of(stored.type(), stored.shape())
        .holding(values != null && whole ? Contents.of(values) : null);
  }

  public static Value unknown(DataType type, String because) {
    return new Value(
        new Tensor("", type, null, false, null), Kind.TENSOR, null, List.of(), because);
  }

  public static Value sequence(DataType type, List<Value> elements) {
    long count = 0;
    for (Value element : elements) {
      count = Math.addExact(count, element.shape().count());
    }
    return new Value(of(type, count).tensor, Kind.SEQUENCE, null, List.copyOf(elements), null);
  }

  public static Value emptyOptional() {
    return new Value(of(DataType.UNDEFINED, 0).tensor, Kind.EMPTY_OPTIONAL, null, List.of(), null);
  }

  public DataType type() {
    return tensor.type();
  }

  /** Throws {@link Undecided} with the root cause where there is none. */
  public Shape shape() {
    Shape shape = tensor.shape();
    if (shape == null) {
      throw new Undecided(requireNonNull(unknownBecause));
    }
    return shape;
  }

  public Value holding(@Nullable Contents held) {
    Values listed = held == null ? null : held.listed();
    Tensor holder = new Tensor(tensor.name(), type(), tensor.shape(), tensor.fixed(), listed);
    return new Value(holder, kind, held, elements, unknownBecause);
  }

  public Value named(String name, boolean fixed) {
    Tensor named = new Tensor(name, type(), tensor.shape(), fixed, tensor.values());
    return new Value(named, kind, contents, elements, unknownBecause);
  }

  /** The same shapes with nothing known of what they hold. */
  public Value withoutContents() {
    return kind == Kind.SEQUENCE
        ? sequence(type(), elements.stream().map(Value::withoutContents).toList())
        : holding(null);
  }

  public boolean isShapedLike(Value other) {
    boolean alike =
        kind == other.kind
            && Objects.equals(tensor.shape(), other.tensor.shape())
            && elements.size() == other.elements.size();
    for (int i = 0; alike && i < elements.size(); i++) {
      alike = elements.get(i).isShapedLike(other.elements.get(i));
    }
    return alike;
  }
}
