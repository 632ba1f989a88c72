/** Cuts a compiled model into pipeline stages, and finds each stage's memory. */
@NullMarked
package io.joulegraph.passes.internal.execute.partition;

import org.jspecify.annotations.NullMarked;
