/**
 * Sharding propagation: from the whole model to one GPU's share of each step, and the collectives
 * between them.
 */
@NullMarked
package io.joulegraph.passes.internal.transform.shard;

import org.jspecify.annotations.NullMarked;
