/** Finds the steps that can share a kernel, and chooses among them by their price. */
@NullMarked
package io.joulegraph.passes.internal.transform.fusion;

import org.jspecify.annotations.NullMarked;
