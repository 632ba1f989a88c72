package io.joulegraph.graph.internal;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The type that the file declares for a value. */
public sealed interface DeclaredType {
  /** A tensor; {@code dimensions} is absent where even its rank is not given. */
  record OfTensor(DataType type, @Nullable List<Dimension> dimensions) implements DeclaredType {}

  /** A sequence of tensors. */
  record OfSequence(DeclaredType element) implements DeclaredType {}

  /** A value that may be absent. */
  record OfOptional(DeclaredType element) implements DeclaredType {}

  /** A map, a sparse or opaque value, or no type at all. */
  record Other(String description) implements DeclaredType {}

  /** One axis of a declared tensor. */
  sealed interface Dimension {}

  /** An axis of a stated size. */
  record Fixed(long size) implements Dimension {}

  /** A dynamic axis with a name. */
  record Symbol(String name) implements Dimension {}

  /** A dynamic axis with no name, or stored as a negative size. */
  record Unnamed() implements Dimension {}
}
