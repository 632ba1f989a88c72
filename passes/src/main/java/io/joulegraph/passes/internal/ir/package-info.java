/** A program on its way to kernels: the steps that passes rewrite, and who feeds whom. */
@NullMarked
package io.joulegraph.passes.internal.ir;

import org.jspecify.annotations.NullMarked;
