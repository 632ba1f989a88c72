/**
 * Time-energy frontiers of models and task files: the levers, their settings, and the points that
 * they reach.
 */
@NullMarked
package io.joulegraph.passes.internal.search.frontier;

import org.jspecify.annotations.NullMarked;
