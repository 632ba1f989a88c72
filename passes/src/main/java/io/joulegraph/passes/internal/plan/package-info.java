/** A parallelism plan, its keys and its file. */
@NullMarked
package io.joulegraph.passes.internal.plan;

import org.jspecify.annotations.NullMarked;
