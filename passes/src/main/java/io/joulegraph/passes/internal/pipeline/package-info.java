/** The compiler passes in their order, from a model to the kernels of one GPU's shard. */
@NullMarked
package io.joulegraph.passes.internal.pipeline;

import org.jspecify.annotations.NullMarked;
