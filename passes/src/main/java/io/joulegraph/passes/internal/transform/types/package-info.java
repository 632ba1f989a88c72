/** Passes that decide which number formats the kernels work in. */
@NullMarked
package io.joulegraph.passes.internal.transform.types;

import org.jspecify.annotations.NullMarked;
