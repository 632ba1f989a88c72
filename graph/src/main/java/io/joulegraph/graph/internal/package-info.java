/**
 * The immutable graph as a front end reads it, in ONNX operator semantics, before any dimension is
 * bound.
 */
@NullMarked
package io.joulegraph.graph.internal;

import org.jspecify.annotations.NullMarked;
