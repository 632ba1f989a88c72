/** Budgets: limits on an estimate, held against its interval. */
@NullMarked
package io.joulegraph.passes.internal.search.budget;

import org.jspecify.annotations.NullMarked;
