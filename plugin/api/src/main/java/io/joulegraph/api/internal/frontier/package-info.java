/** A model's time–energy frontier, on one GPU or under a plan. */
@NullMarked
package io.joulegraph.api.internal.frontier;

import org.jspecify.annotations.NullMarked;
