/** The linear relaxation, in which a task may mix its options. It gives the lower bound. */
@NullMarked
package io.joulegraph.cost.internal.tradeoff.relaxation;

import org.jspecify.annotations.NullMarked;
