/** A user's own measurements, which replace and correct the kernel model's signatures. */
@NullMarked
package io.joulegraph.cost.library;

import org.jspecify.annotations.NullMarked;
