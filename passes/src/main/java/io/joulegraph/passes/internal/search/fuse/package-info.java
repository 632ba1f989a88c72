/** Ranks a model's fusions, and writes the fused model. */
@NullMarked
package io.joulegraph.passes.internal.search.fuse;

import org.jspecify.annotations.NullMarked;
