/** The four mechanisms of the paper's inventory. */
@NullMarked
package io.joulegraph.cost.context.internal.mechanism;

import org.jspecify.annotations.NullMarked;
