/** Amends the kernel model's prices with a signature library. */
@NullMarked
package io.joulegraph.cost.library.internal.pricing;

import org.jspecify.annotations.NullMarked;
