/** Passes that decide which number formats the kernels work in. */
@NullMarked
package io.joulegraph.passes.internal.types;

import org.jspecify.annotations.NullMarked;
