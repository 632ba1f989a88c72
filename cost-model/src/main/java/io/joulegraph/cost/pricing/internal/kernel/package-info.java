/** The physical model: what an element asks of a GPU, and what that costs at a clock. */
@NullMarked
package io.joulegraph.cost.pricing.internal.kernel;

import org.jspecify.annotations.NullMarked;
