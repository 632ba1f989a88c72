/** Shape and constant inference: from a model and the user's bindings to a program. */
@NullMarked
package io.joulegraph.graph.internal.infer;

import org.jspecify.annotations.NullMarked;
