/** Verdicts on estimates: budgets, comparisons, fusions, orders and plans. */
@NullMarked
package io.joulegraph.api.internal.decide;

import org.jspecify.annotations.NullMarked;
