/**
 * Reads ONNX files without their weights, and copies them with annotations. Both walk the protobuf
 * wire format; the field numbers are those of {@code onnx.proto}.
 */
@NullMarked
package io.joulegraph.onnx.internal;

import org.jspecify.annotations.NullMarked;
