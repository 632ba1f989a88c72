/** What is worth measuring: a model's distinct elements, and a one-kernel model for each. */
@NullMarked
package io.joulegraph.passes.internal.search.kernels;

import org.jspecify.annotations.NullMarked;
