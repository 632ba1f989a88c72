/** An estimate by node, operator and layer, and weighted sums of estimates. */
@NullMarked
package io.joulegraph.passes.internal.estimate;

import org.jspecify.annotations.NullMarked;
