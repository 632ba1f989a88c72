/** The search for a parallelism plan at a fixed number of GPUs and a fixed global batch. */
@NullMarked
package io.joulegraph.passes.internal.search.place;

import org.jspecify.annotations.NullMarked;
