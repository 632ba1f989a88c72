/** Prices a stream program on one GPU, with computation and communication overlapped. */
@NullMarked
package io.joulegraph.passes.internal.execute.price;

import org.jspecify.annotations.NullMarked;
