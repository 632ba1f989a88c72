/** Ranks estimates against a baseline, as every search and {@code compare} do. */
@NullMarked
package io.joulegraph.passes.internal.search.rank;

import org.jspecify.annotations.NullMarked;
