/** A request to a decoder: one pass over the prompt, then a pass for each further token. */
@NullMarked
package io.joulegraph.passes.internal.serving;

import org.jspecify.annotations.NullMarked;
