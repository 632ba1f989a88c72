/** The metadata of an annotated model: the estimate, its settings and its budget. */
@NullMarked
package io.joulegraph.passes.internal.annotate;

import org.jspecify.annotations.NullMarked;
