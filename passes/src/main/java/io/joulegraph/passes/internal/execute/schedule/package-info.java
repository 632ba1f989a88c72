/** Schedules one iteration over the stages, and attributes its energy to nodes and overheads. */
@NullMarked
package io.joulegraph.passes.internal.execute.schedule;

import org.jspecify.annotations.NullMarked;
