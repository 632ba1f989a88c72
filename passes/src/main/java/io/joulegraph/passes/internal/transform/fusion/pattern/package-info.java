/**
 * The groups of nodes that one ONNX operator can stand for: how each is found, and how it is
 * written.
 */
@NullMarked
package io.joulegraph.passes.internal.transform.fusion.pattern;

import org.jspecify.annotations.NullMarked;
