/** Heuristics that round a relaxed solution to a real one, and improve it by local search. */
@NullMarked
package io.joulegraph.cost.internal.tradeoff.heuristic;

import org.jspecify.annotations.NullMarked;
