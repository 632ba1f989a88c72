/** Reads an ONNX file into a model, without its weights. */
@NullMarked
package io.joulegraph.onnx.internal.read;

import org.jspecify.annotations.NullMarked;
