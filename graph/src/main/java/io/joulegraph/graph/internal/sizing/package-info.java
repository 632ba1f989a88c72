/**
 * Sizes that depend on data. Each is given by the user, assumed from even routing or from a
 * constant limit, or left unknown with the option that would give it.
 */
@NullMarked
package io.joulegraph.graph.internal.sizing;

import org.jspecify.annotations.NullMarked;
