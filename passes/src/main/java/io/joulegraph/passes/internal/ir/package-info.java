/** The IR that passes rewrite: one step per node of the model, with def-use edges. */
@NullMarked
package io.joulegraph.passes.internal.ir;

import org.jspecify.annotations.NullMarked;
