/** Reprices a scheduled iteration for heat, caches and the power limit's history. */
@NullMarked
package io.joulegraph.passes.internal.execute.context;

import org.jspecify.annotations.NullMarked;
