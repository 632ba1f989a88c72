/** Lowering: from an operation to the kernels that it runs. Nothing here knows a GPU. */
@NullMarked
package io.joulegraph.passes.internal.lower;

import org.jspecify.annotations.NullMarked;
