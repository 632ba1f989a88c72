/** What one GPU is told to run for one pass over its part of the model, with no GPU in mind. */
@NullMarked
package io.joulegraph.passes.internal.routine;

import org.jspecify.annotations.NullMarked;
