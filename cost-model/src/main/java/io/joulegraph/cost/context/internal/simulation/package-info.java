/** The discrete-event simulation that finds the context in which each element runs. */
@NullMarked
package io.joulegraph.cost.context.internal.simulation;

import org.jspecify.annotations.NullMarked;
