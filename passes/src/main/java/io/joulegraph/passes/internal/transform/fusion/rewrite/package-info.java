/** Turns chosen fusions into an edit of the model that holds for every value of its dimensions. */
@NullMarked
package io.joulegraph.passes.internal.transform.fusion.rewrite;

import org.jspecify.annotations.NullMarked;
