package io.joulegraph.graph.internal;

import org.jspecify.annotations.Nullable;

/**
 * An initializer or a tensor attribute.
 *
 * @param values absent for a weight: one that is large, external, or stored without its data
 */
public record StoredTensor(DataType type, Shape shape, @Nullable TensorData values) {}
