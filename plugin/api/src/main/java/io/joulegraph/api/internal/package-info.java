/** Joins the front ends, the passes and the cost model for the facade and the command line. */
@NullMarked
package io.joulegraph.api.internal;

import org.jspecify.annotations.NullMarked;
