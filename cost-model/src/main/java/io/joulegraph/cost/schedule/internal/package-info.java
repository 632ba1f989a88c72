/** Times a DAG, accounts for its energy and carries its uncertainty. */
@NullMarked
package io.joulegraph.cost.schedule.internal;

import org.jspecify.annotations.NullMarked;
