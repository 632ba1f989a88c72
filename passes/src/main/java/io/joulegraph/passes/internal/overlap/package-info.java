/** Prices a routine on one GPU, with its collectives beside its kernels. */
@NullMarked
package io.joulegraph.passes.internal.overlap;

import org.jspecify.annotations.NullMarked;
