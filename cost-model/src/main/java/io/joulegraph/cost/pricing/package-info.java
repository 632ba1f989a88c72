/**
 * Signatures for elements on a GPU: pick a {@link io.joulegraph.cost.pricing.Gpu} and price a
 * workload at an operating point.
 */
@NullMarked
package io.joulegraph.cost.pricing;

import org.jspecify.annotations.NullMarked;
