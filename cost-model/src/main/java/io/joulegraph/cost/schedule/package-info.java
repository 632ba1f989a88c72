/**
 * Scheduled DAGs of tasks: their timing, their terms, their totals and the files that hold them.
 */
@NullMarked
package io.joulegraph.cost.schedule;

import org.jspecify.annotations.NullMarked;
