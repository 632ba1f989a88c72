/**
 * Searches the orders in which a model's nodes can run, and the launch timing of a plan's
 * communication.
 */
@NullMarked
package io.joulegraph.passes.internal.search.reorder;

import org.jspecify.annotations.NullMarked;
