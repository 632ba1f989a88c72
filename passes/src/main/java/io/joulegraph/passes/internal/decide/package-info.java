/** Choosing between priced alternatives, by the interval of their difference. */
@NullMarked
package io.joulegraph.passes.internal.decide;

import org.jspecify.annotations.NullMarked;
