/**
 * SameDiff's operators spelled in the graph's vocabulary. Argument orders are those that its native
 * library executes.
 */
@NullMarked
package io.joulegraph.samediff.internal.operators;

import org.jspecify.annotations.NullMarked;
