/**
 * The discrete time-cost trade-off on a scheduled DAG: a linear relaxation, its rounding, local
 * search, and exhaustion where that is affordable.
 */
@NullMarked
package io.joulegraph.cost.internal.tradeoff;

import org.jspecify.annotations.NullMarked;
