/** Evaluates, samples and prints terms. */
@NullMarked
package io.joulegraph.cost.calculus.internal;

import org.jspecify.annotations.NullMarked;
