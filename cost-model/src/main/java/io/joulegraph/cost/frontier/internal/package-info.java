/** Sweeps the options of a composition, discarding only what no enclosing operator could want. */
@NullMarked
package io.joulegraph.cost.frontier.internal;

import org.jspecify.annotations.NullMarked;
