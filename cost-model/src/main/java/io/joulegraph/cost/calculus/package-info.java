/** Energy Calculus: signatures, the terms that compose them, and the uncertainty of the result. */
@NullMarked
package io.joulegraph.cost.calculus;

import org.jspecify.annotations.NullMarked;
