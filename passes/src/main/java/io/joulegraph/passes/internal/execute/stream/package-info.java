/** The kernels and collectives that a chunk of layers puts on a GPU's two streams. */
@NullMarked
package io.joulegraph.passes.internal.execute.stream;

import org.jspecify.annotations.NullMarked;
