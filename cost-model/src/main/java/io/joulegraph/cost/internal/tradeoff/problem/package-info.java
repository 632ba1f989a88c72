/** The trade-off problem in arrays, the time and energy of a solution, and the best ones so far. */
@NullMarked
package io.joulegraph.cost.internal.tradeoff.problem;

import org.jspecify.annotations.NullMarked;
