/**
 * What a plan needs to know of a model, found once from its dataflow: weights, views, caches and
 * layers.
 */
@NullMarked
package io.joulegraph.passes.internal.analysis;

import org.jspecify.annotations.NullMarked;
