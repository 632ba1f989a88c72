/**
 * The {@code eager} runtime: the kernels that PyTorch would launch for the code that a graph was
 * exported from.
 */
@NullMarked
package io.joulegraph.passes.internal.transform.eager;

import org.jspecify.annotations.NullMarked;
