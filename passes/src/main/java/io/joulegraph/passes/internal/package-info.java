/**
 * The pipeline from a model to the kernels of one pass. Each stage has a package below this one.
 */
@NullMarked
package io.joulegraph.passes.internal;

import org.jspecify.annotations.NullMarked;
