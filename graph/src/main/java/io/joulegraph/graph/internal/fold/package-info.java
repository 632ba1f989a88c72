/** Constant folding: the contents of the small tensors that exporters compute shapes with. */
@NullMarked
package io.joulegraph.graph.internal.fold;

import org.jspecify.annotations.NullMarked;
