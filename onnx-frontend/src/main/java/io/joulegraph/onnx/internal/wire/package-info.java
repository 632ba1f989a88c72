/** The bytes of an ONNX file and of its external data: protobuf's wire format, read on demand. */
@NullMarked
package io.joulegraph.onnx.internal.wire;

import org.jspecify.annotations.NullMarked;
