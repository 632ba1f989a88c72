/**
 * Composition: the signatures of a lowered program, put together for each node and for the whole.
 */
@NullMarked
package io.joulegraph.passes.internal.estimate;

import org.jspecify.annotations.NullMarked;
