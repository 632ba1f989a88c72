/** The ONNX front end. */
@NullMarked
package io.joulegraph.onnx.internal;

import org.jspecify.annotations.NullMarked;
