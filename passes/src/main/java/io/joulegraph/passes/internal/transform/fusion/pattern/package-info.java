/** The fusion patterns: how each is matched, and the ONNX nodes that replace it. */
@NullMarked
package io.joulegraph.passes.internal.transform.fusion.pattern;

import org.jspecify.annotations.NullMarked;
