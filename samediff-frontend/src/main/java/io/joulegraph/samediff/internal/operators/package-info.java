/**
 * SameDiff's operators decomposed into the graph's built-in ones. Argument orders are those that
 * its native library executes.
 */
@NullMarked
package io.joulegraph.samediff.internal.operators;

import org.jspecify.annotations.NullMarked;
