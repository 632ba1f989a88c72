/**
 * Finds the operators that exporters write as several nodes, for the eager runtime and for fusion.
 */
@NullMarked
package io.joulegraph.passes.internal.transform.pattern;

import org.jspecify.annotations.NullMarked;
