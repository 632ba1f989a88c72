/** Reads and writes task files. */
@NullMarked
package io.joulegraph.cost.schedule.internal.file;

import org.jspecify.annotations.NullMarked;
