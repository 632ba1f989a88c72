/**
 * Estimates of a live SameDiff graph, and an optimizer set that holds its rewrites to their energy.
 */
@NullMarked
package io.joulegraph.samediff;

import org.jspecify.annotations.NullMarked;
