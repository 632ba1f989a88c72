/** Analyses of a lowered program: aliases, weights, KV caches, liveness and layer boundaries. */
@NullMarked
package io.joulegraph.passes.internal.analysis;

import org.jspecify.annotations.NullMarked;
