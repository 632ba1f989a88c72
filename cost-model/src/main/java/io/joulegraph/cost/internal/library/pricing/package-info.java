/** Amends the kernel model's prices with a signature library. */
@NullMarked
package io.joulegraph.cost.internal.library.pricing;

import org.jspecify.annotations.NullMarked;
