/** The event-by-event evaluation of a schedule under mechanisms. */
@NullMarked
package io.joulegraph.cost.context.internal;

import org.jspecify.annotations.NullMarked;
