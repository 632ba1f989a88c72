/** The backward pass: where gradients flow, the kernels that find them and what those need kept. */
@NullMarked
package io.joulegraph.passes.internal.transform.backward;

import org.jspecify.annotations.NullMarked;
