/** What joulegraph's own modules share of the cost model. None of it is public API. */
@NullMarked
package io.joulegraph.cost.internal;

import org.jspecify.annotations.NullMarked;
