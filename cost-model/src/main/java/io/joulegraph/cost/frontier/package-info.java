/** Time-energy frontiers over implementations and operating points, and what slack is worth. */
@NullMarked
package io.joulegraph.cost.frontier;

import org.jspecify.annotations.NullMarked;
