/** Sharding rules: which axes of an operator's inputs and outputs are split together. */
@NullMarked
package io.joulegraph.passes.internal.transform.shard.axes;

import org.jspecify.annotations.NullMarked;
