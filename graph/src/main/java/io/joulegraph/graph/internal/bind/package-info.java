/** Gives a model's inputs their shapes, from what the file declares and what the user says. */
@NullMarked
package io.joulegraph.graph.internal.bind;

import org.jspecify.annotations.NullMarked;
