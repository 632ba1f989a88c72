/**
 * Copies an ONNX file with annotations, fusions or another order. Bytes that do not change are
 * copied as they are.
 */
@NullMarked
package io.joulegraph.onnx.internal.write;

import org.jspecify.annotations.NullMarked;
